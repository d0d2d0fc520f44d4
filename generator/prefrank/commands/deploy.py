"""`deploy`."""

import sys
from pathlib import Path

import typer

from prefrank.commands.console import printable, tell
from prefrank.errors import PrefrankError
from prefrank.publishing.hosting.deployment import prepare_deployment
from prefrank.publishing.hosting.output import require_manifest


def deploy(out: Path, remote: str, branch: str, yes: bool) -> None:
    manifest = require_manifest(out)
    with prepare_deployment(out, manifest.files, remote, branch) as deployment:
        if not deployment.is_needed:
            tell(f"{branch} on {remote} has this site already.")
            return
        losses = {
            "Published addresses that would vanish": deployment.vanishing_addresses(),
            "Published tables that would change": deployment.changing_tables(),
        }
        for title, lines in losses.items():
            if lines:
                print(f"{title} ({len(lines):,}):", *map(printable, lines), sep="\n  ", flush=True)
        if any(losses.values()) and not yes and not _confirmed():
            raise PrefrankError(
                "Nothing was published, because readers may have linked to or quoted what is listed above. "
                "If the changes are intended, answer y, or pass --yes."
            )
        deployment.push()
    tell(
        f"Published to {branch} on {remote}." + (f" It will appear at {manifest.site_url}" if manifest.site_url else "")
    )


def _confirmed() -> bool:
    try:
        return sys.stdin is not None and typer.confirm("Publish anyway?", err=True)
    except typer.Abort:
        return False

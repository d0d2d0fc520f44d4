"""`deploy` pushes the built site to GitHub Pages, and asks first if readers or colleagues would lose anything."""

from pathlib import Path

from prefrank.commands.console import is_confirmed, print_findings, tell
from prefrank.errors import PrefrankError, listing
from prefrank.publishing.hosting.deployment import Deployment, prepare_deployment
from prefrank.publishing.hosting.output import Manifest, require_manifest
from prefrank.publishing.years import edition_address
from prefrank.results.editions.store import read_editions


def deploy(out: Path, remote: str | None, branch: str | None, yes: bool) -> None:
    manifest = require_manifest(out)
    _refuse_withdrawn_figures(out, manifest)
    remote, branch = remote or manifest.remote or "origin", branch or manifest.branch or "gh-pages"
    with prepare_deployment(out, manifest, remote, branch) as deployment:
        if not deployment.is_needed:
            tell(f"{branch} on {remote} has this site already.")
            return
        doubts = [*_doubts_about_others(deployment, branch), *_doubts_about_readers(deployment)]
        for doubt in doubts:
            tell(doubt)
        if doubts and not yes and not is_confirmed("Publish anyway?"):
            raise PrefrankError("Nothing was published. If the changes are intended, answer y, or pass --yes.")
        deployment.push()
    tell(
        f"Published to {branch} on {remote}." + (f" It will appear at {manifest.site_url}" if manifest.site_url else "")
    )


def _refuse_withdrawn_figures(out: Path, manifest: Manifest) -> None:
    if manifest.editions_folder is None:
        return
    withdrawn = read_editions(out.resolve() / manifest.editions_folder).withdrawn.values()
    addresses = (edition_address(one) for gone in withdrawn for one in gone if one.withdrawn_on)
    if shown := [f"/{address}" for address in addresses if address in manifest.editions]:
        raise PrefrankError(
            f"Nothing was published: {out} was built before {listing(shown)} was withdrawn, and still has its figures. "
            "Run `prefrank-site build` first."
        )


def _doubts_about_others(deployment: Deployment, branch: str) -> list[str]:
    undone = deployment.undone_work()
    print_findings(f"Other people's work that would be undone ({len(undone):,})", undone)
    if deployment.branch.is_foreign:
        return [f"The branch {branch} was not made by `deploy`. To leave it as it is, choose another with --branch."]
    if undone:
        return [f"Someone else has changed {branch}. To keep a file of theirs, put it in docs/ and build again."]
    return []


def _doubts_about_readers(deployment: Deployment) -> list[str]:
    losses = deployment.losses()
    for address in losses.withdrawn:
        tell(f"The withdrawn edition /{address} loses its figures and downloads, and its pages say so.")
    if losses.is_harmless:
        if losses.tables:
            which = "Every other table" if losses.withdrawn else "Every table"
            tell(f"{which} that changes stays reachable, as it was published, in an edition.")
        for address in losses.addresses:
            tell(f"The correction removes {address}")
        return []
    print_findings(f"Published addresses that would vanish ({len(losses.addresses):,})", losses.addresses)
    print_findings(f"Published tables that would change ({len(losses.tables):,})", losses.tables)
    doubts = ["Readers may have linked to or quoted what is listed above."]
    if losses.tables:
        doubts.append(
            "To keep the tables of a year that is not frozen, run `prefrank-site freeze` with the files and "
            'settings that made them. Then make the change, run `prefrank-site freeze --year YEAR --note "why"`, '
            "and build again."
        )
    return doubts

"""What GitHub Pages accepts of a site."""

from pathlib import Path

from prefrank.errors import PrefrankError, listing, note
from prefrank.publishing.hosting.output import Manifest

PAGES_LIMIT_BYTES = 10**9
FILE_LIMIT_BYTES = 100 * 2**20
_WARN_FROM_SHARE = 0.8


def note_limits(folder: Path, manifest: Manifest) -> int:
    """Warns of each limit that the built site is near or over, and returns its size in bytes."""
    sizes = _sizes(folder, manifest)
    size = sum(sizes.values())
    if size >= _WARN_FROM_SHARE * PAGES_LIMIT_BYTES:
        note(
            f"The site takes {size / 10**6:,.0f} MB, and GitHub Pages allows 1 GB. Publish fewer levels or "
            "segments, or use another host."
        )
    if fault := _oversized(sizes):
        note(f"`deploy` will refuse this site. {fault}")
    return size


def require_pushable(folder: Path, manifest: Manifest) -> None:
    if fault := _oversized(_sizes(folder, manifest)):
        raise PrefrankError(f"Nothing was published. {fault}")


def _sizes(folder: Path, manifest: Manifest) -> dict[str, int]:
    return {name: (folder / name).stat().st_size for name in manifest.files}


def _oversized(sizes: dict[str, int]) -> str | None:
    names = [name for name, size in sizes.items() if size > FILE_LIMIT_BYTES]
    if not names:
        return None
    return (
        f"GitHub takes no file over 100 MiB, and the site has {listing(names, 3)}. If it is your own, take it out "
        "of docs/ and link to it elsewhere; otherwise use another host."
    )

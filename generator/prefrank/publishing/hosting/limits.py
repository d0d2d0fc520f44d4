"""What GitHub Pages and search engines accept of a site."""

from pathlib import Path

from prefrank.errors import note
from prefrank.publishing.hosting.output import Manifest

PAGES_LIMIT_BYTES = 10**9
_WARN_FROM_SHARE = 0.8


def note_limits(folder: Path, manifest: Manifest) -> int:
    """Warns of each limit that the built site is near or over, and returns its size in bytes."""
    size = sum((folder / name).stat().st_size for name in manifest.files)
    if size >= _WARN_FROM_SHARE * PAGES_LIMIT_BYTES:
        note(
            f"The site takes {size / 10**6:,.0f} MB, and GitHub Pages allows 1 GB. Publish fewer levels or "
            "segments, or use another host."
        )
    return size

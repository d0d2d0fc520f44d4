"""What GitHub Pages and search engines accept of a site: its size, and the length of its sitemap."""

import gzip
import re
from html import escape
from pathlib import Path

from prefrank.errors import listing, note

PAGES_LIMIT_BYTES = 10**9
FILE_LIMIT_BYTES = 100 * 2**20
_WARN_FROM_SHARE = 0.8
MOST_ADDRESSES = 50_000  # A longer sitemap becomes an index of parts.
_ENTRY = re.compile(rb"<url>.*?</url>", re.DOTALL)
_INDEX = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<sitemapindex xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">\n{}</sitemapindex>\n'
)


def note_limits(folder: Path, files: list[str]) -> int:
    """Warns of each limit that the built site is near or over, and returns its size in bytes."""
    size = sum((folder / name).stat().st_size for name in files)
    if size >= _WARN_FROM_SHARE * PAGES_LIMIT_BYTES:
        note(
            f"The site takes {size / 10**6:,.0f} MB, and GitHub Pages allows 1 GB. Publish fewer levels or "
            "segments, or use another host."
        )
    if size > FILE_LIMIT_BYTES and (fault := oversized(folder, files)):
        note(f"`deploy` will refuse this site. {fault}")
    return size


def oversized(folder: Path, files: list[str]) -> str | None:
    if names := [name for name in files if (folder / name).stat().st_size > FILE_LIMIT_BYTES]:
        return (
            f"GitHub takes no file over 100 MiB, and the site has {listing(names, 3)}. If it is your own, take it out "
            "of docs/ and link to it elsewhere; otherwise use another host."
        )
    return None


def finish_sitemap(folder: Path, site_url: str | None) -> None:
    """The packed copy is made again without MkDocs's date in it, so that an unchanged site has unchanged bytes."""
    if (sitemap := folder / "sitemap.xml").is_file():
        _split(sitemap, site_url)
        (folder / "sitemap.xml.gz").write_bytes(gzip.compress(sitemap.read_bytes(), mtime=0))


def _split(sitemap: Path, site_url: str | None) -> None:
    folder, whole = sitemap.parent, sitemap.read_bytes()
    entries = _ENTRY.findall(whole)
    if len(entries) <= MOST_ADDRESSES or not site_url:
        return
    starts = range(0, len(entries), MOST_ADDRESSES)
    parts = {f"sitemap-part-{n}.xml": entries[start : start + MOST_ADDRESSES] for n, start in enumerate(starts, 1)}
    if taken := next((name for name in parts if (folder / name).exists()), None):
        note(
            f"The sitemap has {len(entries):,} addresses, and search engines read {MOST_ADDRESSES:,}. "
            f"Rename your own {taken}, so that the sitemap can be split."
        )
        return
    head, foot = whole.partition(b"<url>")[0], whole.rpartition(b"</url>")[2]
    for name, part in parts.items():
        (folder / name).write_bytes(head + b"\n".join(part) + foot)
    index = _INDEX.format("".join(f"<sitemap><loc>{escape(site_url + name)}</loc></sitemap>\n" for name in parts))
    sitemap.write_bytes(index.encode())

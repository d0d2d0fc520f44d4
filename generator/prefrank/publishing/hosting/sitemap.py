"""Search engines read at most 50,000 addresses from one sitemap, so a longer one becomes an index of parts."""

import gzip
import re
from html import escape
from pathlib import Path

from prefrank.errors import note

MOST_ADDRESSES = 50_000
_ENTRY = re.compile(rb"<url>.*?</url>", re.DOTALL)
_INDEX = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<sitemapindex xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">\n{}</sitemapindex>\n'
)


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

"""The limits of GitHub and of sitemaps."""

import gzip
import os
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

from prefrank.errors import PrefrankWarning
from prefrank.publishing.hosting import limits
from prefrank.publishing.hosting.output import Manifest, read_manifest, write_manifest
from support import HEADER, random_rows, refuse, succeed, write

SCHEMA = "http://www.sitemaps.org/schemas/sitemap/0.9"
URL = "https://example.org/a&b/"


def addresses(path, kind):
    root = ElementTree.parse(path).getroot()
    assert root.tag == f"{{{SCHEMA}}}{kind}"
    return [element.text for element in root.iter(f"{{{SCHEMA}}}loc")]


def write_sitemap(count):
    entries = "".join(f"<url><loc>https://example.org/{n}/</loc></url>" for n in range(count))
    return write("site/sitemap.xml", f'<urlset xmlns="{SCHEMA}">{entries}</urlset>')


def test_a_build_points_out_a_large_site_and_splits_a_long_sitemap(monkeypatch):
    monkeypatch.setattr(limits, "PAGES_LIMIT_BYTES", 10**6)
    monkeypatch.setattr(limits, "MOST_ADDRESSES", 5)
    data = write("a.csv", [HEADER, *random_rows("ABC")])
    assert "GitHub Pages allows 1 GB" in succeed("build", data, "--site-url", URL).stderr
    parts = [address.removeprefix(URL) for address in addresses("site/sitemap.xml", "sitemapindex")]
    assert set(parts) <= set(read_manifest(Path("site")).files)
    listed = {address for part in parts for address in addresses(f"site/{part}", "urlset")}
    assert {URL, f"{URL}2016/", f"{URL}faculty/c/", f"{URL}method/"} <= listed


@pytest.mark.filterwarnings("error::prefrank.PrefrankWarning")
def test_a_file_over_100_mib_is_pointed_out_and_not_pushed():
    subprocess.run(["git", "init", "-q", "--bare", "remote.git"], check=True)
    film = write("site/film.mp4", b"")
    manifest = write_manifest(Path("site"), Manifest(None, []))
    os.truncate(film, 104_857_600)
    assert limits.note_limits(Path("site"), manifest.files) == 104_857_600
    os.truncate(film, 104_857_601)
    with pytest.warns(PrefrankWarning, match="100 MiB.*film.mp4"):
        limits.note_limits(Path("site"), manifest.files)
    refuse("deploy", "--remote", "remote.git", "--yes", saying=["100 MiB", "'film.mp4'"])
    assert not list(Path("remote.git/refs/heads").iterdir())


def test_a_sitemap_is_split_above_50000_addresses():
    whole = write_sitemap(50_000)
    assert write_manifest(Path("site"), Manifest(URL, [])).files == ["sitemap.xml", "sitemap.xml.gz"]
    expected = addresses(write_sitemap(50_001), "urlset")
    write_manifest(Path("site"), Manifest(URL, []))
    assert addresses(whole, "sitemapindex") == [f"{URL}sitemap-part-1.xml", f"{URL}sitemap-part-2.xml"]
    assert addresses("site/sitemap-part-1.xml", "urlset") == expected[:50_000]
    assert addresses("site/sitemap-part-2.xml", "urlset") == expected[50_000:]
    assert gzip.decompress(Path("site/sitemap.xml.gz").read_bytes()) == whole.read_bytes()


def test_a_part_of_the_sitemap_never_replaces_a_publishers_file():
    write_sitemap(50_001)
    theirs = write("site/sitemap-part-2.xml", "theirs")
    with pytest.warns(PrefrankWarning, match="50,001 addresses.*sitemap-part-2.xml"):
        write_manifest(Path("site"), Manifest(URL, []))
    assert theirs.read_text() == "theirs"

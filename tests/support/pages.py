"""Reads built pages without a browser."""

import re
from functools import lru_cache
from html import unescape
from html.parser import HTMLParser
from urllib.parse import unquote, urljoin, urlsplit

from prefrank.publishing.hosting.output import read_manifest

INLINE_CODE = re.compile(r"<(script|style)(?![^>]* src=)[^>]*>.*?</\1>", re.DOTALL)
_joined = lru_cache(2**16)(urljoin)


class Document(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.links, self.ids, self.meta, self._text = [], [], {}, []
        self.html = path.read_text(encoding="utf-8")
        self.feed(INLINE_CODE.sub("", self.html))

    def handle_starttag(self, tag, attributes):
        values = dict(attributes)
        self.links += [(tag, values[name]) for name in ("href", "src") if name in values]
        self.ids += [values["id"]] if "id" in values else []
        if tag == "meta":
            self.meta[values.get("property") or values.get("name")] = values.get("content")

    def handle_data(self, data):
        self._text.append(data)

    @property
    def text(self):
        return " ".join("".join(self._text).split())


def page(site, address):
    return Document(site / address / "index.html")


def faults(site):
    """Dead links and anchors, doubled IDs, resources from other hosts, and headings with nothing under them."""
    root = read_manifest(site).site_url or "https://example.org/"
    files = {path.relative_to(site).as_posix() for path in site.rglob("*")}
    found, ids, links = [], {}, {}
    for name in (name for name in files if name.endswith(".html")):
        html = (site / name).read_text(encoding="utf-8")
        if re.search(r"</h2>\s*(<h2|</article)|<tbody>\s*</tbody>", html) or "<!--verbatim" in html:
            found.append(f"{name}: an empty section")
        # A parser would take a minute over a large site.
        html = INLINE_CODE.sub("", html)
        listed = re.findall(r' id="([^"<>]*)"', html)
        ids[name] = set(map(unescape, listed))
        if len(ids[name]) < len(listed):
            found.append(f"{name}: an ID stands twice")
        links[name] = set(re.findall(r'<(\w+)(?: [^<>]*?)? (?:href|src)="([^"]*)"', html))
    for name, of_page in links.items():
        for tag, link in of_page:
            target = _target(root + name, unescape(link))
            if not target.startswith(root):
                allowed = link.startswith("http") if tag == "a" else link == "data:,"
                found += [] if allowed else [f"{name}: {link}"]
                continue
            parts = urlsplit(target.removeprefix(root))
            file = unquote(parts.path) + ("index.html" if parts.path[-1:] in ("", "/") else "")
            if file not in files or (parts.fragment and parts.fragment not in ids[file]):
                found.append(f"{name}: {link}")
    return found


def _target(address, link):
    """Most links go up a few folders first, from where many pages have the same."""
    while link.startswith("../") and address.count("/") > 3:
        address, link = address.rsplit("/", 2)[0] + "/", link[3:]
    return _joined(address, link or ".")

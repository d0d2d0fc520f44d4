"""Reads built pages without a browser."""

import re
from html.parser import HTMLParser
from urllib.parse import unquote, urljoin, urlsplit

from prefrank.publishing.hosting.output import read_manifest


class Document(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.links, self.ids, self.meta, self._text = [], [], {}, []
        self.html = path.read_text(encoding="utf-8")
        self.feed(re.sub(r"<(script|style)(?![^>]* src=)[^>]*>.*?</\1>", "", self.html, flags=re.DOTALL))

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
    documents = {name: Document(site / name) for name in files if name.endswith(".html")}
    ids = {name: set(document.ids) for name, document in documents.items()}
    found = []
    for name, document in documents.items():
        if len(ids[name]) < len(document.ids):
            found.append(f"{name}: an ID stands twice")
        if re.search(r"</h2>\s*(<h2|</article)|<tbody>\s*</tbody>|<!--verbatim", document.html):
            found.append(f"{name}: an empty section")
        for tag, link in set(document.links):
            target = urljoin(root + name, link)
            if not target.startswith(root):
                allowed = link.startswith("http") if tag == "a" else link == "data:,"
                found += [] if allowed else [f"{name}: {link}"]
                continue
            parts = urlsplit(target.removeprefix(root))
            file = unquote(parts.path) + ("index.html" if parts.path[-1:] in ("", "/") else "")
            if file not in files or (parts.fragment and parts.fragment not in ids[file]):
                found.append(f"{name}: {link}")
    return found

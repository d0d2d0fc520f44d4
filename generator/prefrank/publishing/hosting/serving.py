"""A preview on loopback that behaves like GitHub Pages: the same sub-path, and the site's own 404 page."""

import hashlib
import mimetypes
import re
from dataclasses import dataclass
from functools import partial
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path, PurePosixPath
from typing import Any, Protocol
from urllib.parse import quote, unquote, urlsplit

from prefrank.errors import PrefrankError
from prefrank.publishing.mkdocs.own_files import WELL_KNOWN

LOOPBACK = "127.0.0.1"
_TYPES = {".js": "text/javascript", ".csv": "text/csv; charset=utf-8", ".html": "text/html; charset=utf-8"}
_NAME = r"[^./\\:\x00][^/\\\x00]*"
_SERVED_PATH = re.compile(rf"({re.escape(WELL_KNOWN)}/)?((?![A-Za-z]:){_NAME}/)*(?![A-Za-z]:){_NAME}")
_ASK_VERSION = "prefrank-version"
_RELOADER = f"""<script data-prefrank-reload>(async () => {{
  for (;;) {{
    const version = await fetch(location.pathname + "?{_ASK_VERSION}").then((r) => r.text(), () => null);
    if (version !== null && version !== "%s") return location.reload();
    await new Promise((wake) => setTimeout(wake, version === null ? 2000 : 150));
  }}
}})()</script>""".encode()


class Source(Protocol):
    """What a server shows."""

    @property
    def site_urls(self) -> list[str | None]:
        """The last is the site's address. A tab that is still at an earlier one is led to it."""

    @property
    def version(self) -> str | None:
        """If there is one, open pages reload when it changes, or when their own content does."""

    def read(self, path: str) -> bytes | None: ...


@dataclass(frozen=True)
class BuiltSite:
    folder: Path
    site_urls: list[str | None]
    version: None = None

    def read(self, path: str) -> bytes | None:
        return file.read_bytes() if (file := self.folder / path).is_file() else None


class _Handler(BaseHTTPRequestHandler):
    def __init__(self, *args: Any, source: Source) -> None:
        self._source = source
        super().__init__(*args)

    def do_GET(self) -> None:
        # Clients differ in what they escape, so paths are compared unescaped.
        path, prefixes = unquote(urlsplit(self.path).path), list(map(_prefix, self._source.site_urls))
        prefix = max((known for known in prefixes if path.startswith(known)), key=len, default=None)
        name = path.removeprefix(prefix or "")
        if path in ("/", prefixes[-1][:-1]) and path != prefixes[-1]:
            self._redirect(prefixes[-1])
        elif prefix is not None and prefix != prefixes[-1]:
            self._redirect(prefixes[-1] + name)
        elif not name or name.endswith("/"):
            self._send(f"{name}index.html")
        elif not PurePosixPath(name).suffix and self._read(f"{name}/index.html") is not None:
            self._redirect(f"{path}/")
        else:
            self._send(name)

    do_HEAD = do_GET  # noqa: N815

    def _read(self, name: str) -> bytes | None:
        return self._source.read(name) if _SERVED_PATH.fullmatch(name) else None

    def _redirect(self, path: str) -> None:
        query = urlsplit(self.path).query
        if query == _ASK_VERSION:
            self._answer(HTTPStatus.OK, {}, b"moved")
        else:
            self._answer(HTTPStatus.FOUND, {"Location": quote(path) + (query and f"?{query}")}, b"")

    def _send(self, name: str) -> None:
        status, body = HTTPStatus.OK, self._read(name)
        if body is None:
            status, name, body = HTTPStatus.NOT_FOUND, "404.html", self._read("404.html") or b""
        ending = PurePosixPath(name).suffix
        if ending == ".html" and (version := self._source.version):
            # The script is added here, and is never in a file, so it cannot be published.
            seen = hashlib.sha256(version.encode() + body).hexdigest().encode()
            if urlsplit(self.path).query == _ASK_VERSION:
                status, body = HTTPStatus.OK, seen
            else:
                start, end, rest = body.rpartition(b"</body>")
                body = start + _RELOADER % seen + end + rest if end else body + _RELOADER % seen
        kind = _TYPES.get(ending) or mimetypes.types_map.get(ending.lower(), "application/octet-stream")
        self._answer(status, {"Content-Type": kind}, body)

    def _answer(self, status: HTTPStatus, headers: dict[str, str], body: bytes) -> None:
        self.send_response(status)
        for header in (headers | {"Content-Length": str(len(body)), "Cache-Control": "no-cache"}).items():
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(b"" if self.command == "HEAD" else body)

    def log_message(self, format: str, *args: Any) -> None:
        pass


class _Server(ThreadingHTTPServer):
    request_queue_size = 64

    def handle_error(self, request: Any, client_address: Any) -> None:
        """A browser that hangs up is no news."""


def _prefix(site_url: str | None) -> str:
    return unquote(urlsplit(site_url or "/").path)


def open_server(folder: Path, site_url: str | None, port: int) -> tuple[ThreadingHTTPServer, str]:
    """Returns the server of a built site, listening but not yet serving, and the address of the home page."""
    server = listen(BuiltSite(folder.resolve(), [site_url]), port)
    return server, home_address(server, site_url)


def listen(source: Source, port: int) -> ThreadingHTTPServer:
    mimetypes.init()
    try:
        return _Server((LOOPBACK, port), partial(_Handler, source=source))
    except OSError as error:
        raise PrefrankError(f"Port {port} cannot be used: {error.strerror}. Choose another with --port.") from None


def home_address(server: ThreadingHTTPServer, site_url: str | None) -> str:
    return f"http://{LOOPBACK}:{server.server_port}{quote(_prefix(site_url))}"

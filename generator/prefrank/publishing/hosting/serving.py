"""A preview on loopback that behaves like GitHub Pages: the same sub-path, and the site's own 404 page."""

from functools import partial
from http import HTTPStatus
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any, BinaryIO
from urllib.parse import quote, unquote, urlsplit

from prefrank.errors import PrefrankError
from prefrank.publishing.mkdocs.own_files import WELL_KNOWN

LOOPBACK = "127.0.0.1"


class _Handler(SimpleHTTPRequestHandler):
    extensions_map = {".js": "text/javascript", ".csv": "text/csv; charset=utf-8"}  # noqa: RUF012

    def __init__(self, *args: Any, prefix: str, directory: str) -> None:
        self._home = prefix
        self._prefix = unquote(prefix)  # Clients differ in what they escape, so paths are compared unescaped.
        super().__init__(*args, directory=directory)

    def translate_path(self, path: str) -> str:
        return super().translate_path("/" + quote(unquote(urlsplit(path).path).removeprefix(self._prefix)))

    def send_head(self) -> BinaryIO | None:
        path = unquote(urlsplit(self.path).path)
        if path in ("/", self._prefix.rstrip("/")) and path != self._prefix:
            self.send_response(HTTPStatus.FOUND)
            self.send_header("Location", self._home)
            self.end_headers()
            return None
        file = Path(self.translate_path(self.path))
        hidden = "/." in "/" + path.removeprefix(self._prefix).removeprefix(f"{WELL_KNOWN}/")
        if path.startswith(self._prefix) and not hidden and (file.is_file() or (file / "index.html").is_file()):
            return super().send_head()
        self.send_response(HTTPStatus.NOT_FOUND)
        self.send_header("Content-Type", "text/html; charset=utf-8")
        self.end_headers()
        return Path(self.directory, "404.html").open("rb")

    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-cache")
        super().end_headers()

    def log_message(self, format: str, *args: Any) -> None:
        pass


class _Server(ThreadingHTTPServer):
    request_queue_size = 64

    def handle_error(self, request: Any, client_address: Any) -> None:
        """A browser that hangs up is no news."""


def open_server(folder: Path, site_url: str | None, port: int) -> tuple[ThreadingHTTPServer, str]:
    """Returns the server, listening but not yet serving, and the address of the home page."""
    prefix = quote(unquote(urlsplit(site_url or "/").path))
    try:
        server = _Server((LOOPBACK, port), partial(_Handler, prefix=prefix, directory=str(folder.resolve())))
    except OSError as error:
        raise PrefrankError(f"Port {port} cannot be used: {error.strerror}. Choose another with --port.") from None
    return server, f"http://{LOOPBACK}:{server.server_port}{prefix}"

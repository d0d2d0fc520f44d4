"""The preview's addresses."""

from http.client import HTTPConnection
from pathlib import Path
from threading import Thread

import pytest

from prefrank.publishing.hosting.serving import LOOPBACK, open_server
from support import write


@pytest.mark.parametrize("site_url", ["https://example.org/f%C5%91/", "https://example.org/fő/"])
def test_the_preview_serves_well_known_files_under_a_path_in_any_alphabet(site_url):
    hidden = [".git/HEAD", ".well-known/.secret", "a/.well-known/b"]
    for name in ["index.html", "404.html", "a/index.html", "100%25.txt", ".well-known/security.txt", *hidden]:
        write(f"site/{name}", name)
    server, address = open_server(Path("site"), site_url, 0)

    def get(path):
        connection = HTTPConnection(LOOPBACK, server.server_port, timeout=30)
        connection.request("GET", path)
        with connection.getresponse() as response:
            return response.getheader("Location") or response.read().decode()

    Thread(target=server.serve_forever, daemon=True).start()
    with server:
        try:
            assert address.endswith("/f%C5%91/")
            assert get("/") == get("/f%C5%91") == "/f%C5%91/"
            assert get("/f%C5%91/?v=1") == get("/f%c5%91/") == "index.html"
            assert get("/f%C5%91/a") == "/f%C5%91/a/"
            assert get("/f%C5%91/100%2525.txt") == "100%25.txt"
            assert get("/f%C5%91/.well-known/security.txt") == ".well-known/security.txt"
            assert {get(f"/f%C5%91/{name}") for name in [*hidden, ".well-known/../.git/HEAD"]} == {"404.html"}
        finally:
            server.shutdown()

"""`serve`."""

from contextlib import suppress
from pathlib import Path

from prefrank.commands.console import tell
from prefrank.publishing.hosting.output import require_manifest
from prefrank.publishing.hosting.serving import open_server


def serve(out: Path, port: int) -> None:
    server, address = open_server(out, require_manifest(out).site_url, port)
    tell(f"Serving {out} at {address} (Ctrl-C stops it).")
    with server, suppress(KeyboardInterrupt):
        server.serve_forever()

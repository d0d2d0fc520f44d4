"""SVG to PNG. vl-convert holds the interpreter's lock meanwhile, so it gets a process of its own."""

import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from prefrank.errors import PrefrankError

_SCALE = 1.25


@contextmanager
def rasterising(drawings: Sequence[Path]) -> Iterator[None]:
    """By the end of the block, each drawing has a PNG beside it."""
    with subprocess.Popen([sys.executable, "-P", "-m", __name__, *drawings], stderr=subprocess.PIPE) as process:
        try:
            yield
            _, complaint = process.communicate()
        finally:
            process.kill()
    if process.returncode:
        cause = complaint.decode(errors="replace").strip().rpartition("\n")[2]
        raise PrefrankError(f"The top-20 chart cannot be drawn: {cause}. Correct the template pages/top.svg.j2.")


if __name__ == "__main__":
    import vl_convert

    for drawing in map(Path, sys.argv[1:]):
        png = vl_convert.svg_to_png(drawing.read_text(encoding="utf-8"), scale=_SCALE)
        drawing.with_suffix(".png").write_bytes(png)

"""What vl-convert makes: the Vega runtime as one script, and PNG from SVG.

It holds the interpreter's lock for seconds, so it runs in a process of its own while the pages are written.
"""

import os
import re
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from prefrank.errors import PrefrankError

_SCALE = 1.25
_BEYOND_ITS_OWN_FONT = re.compile(r"[^\x00-\u017f\u0384-\u045f\u0490\u0491\u2013-\u2026\u2212]")


@contextmanager
def converting(runtime: Path, drawings: Sequence[Path]) -> Iterator[None]:
    """By the end of the block the runtime is written, and each drawing has a PNG beside it."""
    command = [sys.executable, "-P", "-m", __name__, str(runtime), *map(str, drawings)]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as process:
        try:
            yield
            _, complaint = process.communicate()
        finally:
            process.kill()
    if process.returncode:
        cause = complaint.decode(errors="replace").strip().rpartition("\n")[2]
        raise PrefrankError(f"The charts cannot be made: {cause}. If you changed pages/top.svg.j2, correct it.")


def _convert(runtime: Path, *drawings: Path) -> None:
    import vl_convert

    texts = [drawing.read_text(encoding="utf-8") for drawing in drawings]
    with TemporaryDirectory() as no_fonts:
        # Its own font is the same on every machine, and nearly three times as fast as the system's copy.
        if not any(map(_BEYOND_ITS_OWN_FONT.search, texts)):
            settings = Path(no_fonts, "fonts.conf")
            settings.write_text(f"<fontconfig><dir>{no_fonts}</dir></fontconfig>", encoding="utf-8")
            os.environ["FONTCONFIG_FILE"] = str(settings)
        for drawing, text in zip(drawings, texts, strict=True):
            drawing.with_suffix(".png").write_bytes(vl_convert.svg_to_png(text, scale=_SCALE))
    bundle = vl_convert.javascript_bundle()  # type: ignore[call-arg]  # The stub lacks a default.
    runtime.write_bytes(bundle.encode())


if __name__ == "__main__":
    _convert(*map(Path, sys.argv[1:]))

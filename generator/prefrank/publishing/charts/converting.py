"""What Altair and vl-convert make: the charts' specifications, the Vega runtime as one script, and PNG from SVG.

They hold the interpreter's lock for long, so these functions are meant for worker processes.
"""

import json
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from tempfile import NamedTemporaryFile, TemporaryDirectory

from platformdirs import user_cache_path

from prefrank.errors import PrefrankError
from prefrank.publishing.language import Words

BEYOND_ITS_OWN_FONT = re.compile(r"[^\x00-\u017f\u0384-\u045f\u0490\u0491\u2013-\u2026\u2212]")
_IN_NO_FONT = "\U0010fffd"
_NOTICE = (
    b"/*! Vega, Vega-Lite, Vega-Embed and what they use. Their licences are in vega-licences.txt, beside this. */\n"
)
_END = b"\n/* The end of the runtime. */\n"


def converter_version() -> str:
    return version("vl-convert-python")


def vega_runtime() -> bytes:
    """Bundling takes seconds and depends on nothing of the project's, so the result is kept in the user's cache."""
    folder = Path(os.environ.get("PREFRANK_CACHE") or user_cache_path("prefrank-site"))
    kept = folder / f"vega-{converter_version()}.js"
    with suppress(OSError):
        if (runtime := kept.read_bytes()).endswith(_END):
            return runtime
    import vl_convert

    bundle: str = vl_convert.javascript_bundle()  # type: ignore[call-arg]  # The stub lacks a default.
    runtime = _NOTICE + bundle.encode() + _END
    with suppress(OSError):  # A cache that cannot be written only costs time.
        folder.mkdir(parents=True, exist_ok=True)
        with NamedTemporaryFile(dir=folder, delete=False) as draft:
            draft.write(runtime)
        Path(draft.name).replace(kept)
    return runtime


def chart_specs_json(words: Words) -> str:
    from prefrank.publishing.charts.vega import chart_specs  # Only the process that runs this waits for Altair.

    return json.dumps(chart_specs(words), ensure_ascii=False, separators=(",", ":"))


def pngs(drawings: Sequence[tuple[str, float]]) -> list[bytes]:
    """Each drawing is an SVG and a scale. A process goes on using the fonts that it found for its first drawing."""
    import vl_convert

    try:
        return [vl_convert.svg_to_png(text, scale=scale) for text, scale in drawings]
    except ValueError as error:
        cause = str(error).strip().rpartition("\n")[2]
        raise PrefrankError(
            f"The charts cannot be made: {cause}. If you changed pages/top.svg.j2, correct it."
        ) from None


def pngs_in_own_font(drawings: Sequence[tuple[str, float]]) -> list[bytes]:
    """vl-convert's own font is the same on every machine, and nearly three times as fast as the system's copy."""
    with TemporaryDirectory() as no_fonts:
        settings = Path(no_fonts, "fonts.conf")
        settings.write_text(f"<fontconfig><dir>{no_fonts}</dir></fontconfig>", encoding="utf-8")
        os.environ["FONTCONFIG_FILE"] = str(settings)
        return pngs(drawings)


def letters_without_font(letters: Sequence[str]) -> list[str]:
    """A letter that no font has comes out as the same empty box as any other."""
    sample = (
        '<svg xmlns="http://www.w3.org/2000/svg" width="40" height="40">'
        '<text x="8" y="28" font-size="24" font-family="Liberation Sans, Arial, sans-serif">{}</text></svg>'
    )
    box, *drawn = pngs([(sample.format(letter), 1) for letter in [_IN_NO_FONT, *letters]])
    return [letter for letter, picture in zip(letters, drawn, strict=True) if picture == box]

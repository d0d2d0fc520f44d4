"""What Altair and vl-convert make: the charts' specifications, the Vega runtime as one script, and PNG from SVG."""

import json
import re
from collections.abc import Sequence
from functools import lru_cache
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import vl_convert

from prefrank.errors import PrefrankError, listing, note
from prefrank.parallel import Workers, environment
from prefrank.publishing.language import Words
from prefrank.publishing.user_cache import kept

_BEYOND_ITS_OWN_FONT = re.compile(r"[^\x00-\u017f\u0384-\u045f\u0490\u0491\u2013-\u2026\u2212]")
_IN_NO_FONT = "\U0010fffd"
_NOTICE = (
    b"/*! Vega, Vega-Lite, Vega-Embed and what they use. Their licences are in vega-licences.txt, beside this. */\n"
)


class Drawing(NamedTuple):
    """An SVG that is to become a PNG."""

    svg: str
    scale: float

    @property
    def needs_system_fonts(self) -> bool:
        return bool(_BEYOND_ITS_OWN_FONT.search(self.svg))


def vega_runtime() -> bytes:
    def bundle() -> bytes:
        script: str = vl_convert.javascript_bundle()  # type: ignore[call-arg]  # The stub lacks a default.
        return _NOTICE + script.encode() + b"\n"

    return kept("vega.js", version("vl-convert-python"), bundle)


def chart_specs_json(words: Words) -> bytes:
    def specify() -> bytes:
        from prefrank.publishing.charts.vega import chart_specs  # Importing Altair takes longer than a small build.

        return json.dumps(chart_specs(words), ensure_ascii=False, separators=(",", ":")).encode()

    source = Path(__file__).with_name("vega.py").read_text(encoding="utf-8")
    return kept(f"charts-{words.language}.json", f"{version('altair')} {words.fingerprint} {source}", specify)


@lru_cache(maxsize=2)  # A year and its latest edition have the same drawing.
def png_in_own_font(drawing: Drawing) -> bytes:
    """vl-convert's own font is the same on every machine, and nearly three times as fast as the system's copy."""
    with TemporaryDirectory() as no_fonts:
        settings = Path(no_fonts, "fonts.conf")
        settings.write_text(f"<fontconfig><dir>{no_fonts}</dir></fontconfig>", encoding="utf-8")
        with environment({"FONTCONFIG_FILE": str(settings)}):
            return _png(drawing)


def pngs_in_system_fonts(drawings: Sequence[Drawing]) -> list[bytes]:
    """A process goes on using the fonts that it found for its first drawing, so these need a new process."""
    with Workers() as fresh:
        return fresh.run(_pngs_with_missing_letters_noted, drawings) if drawings else []


def _pngs_with_missing_letters_noted(drawings: Sequence[Drawing]) -> list[bytes]:
    """A letter that no font has comes out as the same empty box as any other."""
    sample = (
        '<svg xmlns="http://www.w3.org/2000/svg" width="40" height="40">'
        '<text x="8" y="28" font-size="24" font-family="Liberation Sans, Arial, sans-serif">{}</text></svg>'
    )
    letters = sorted({c for drawing in drawings for c in _BEYOND_ITS_OWN_FONT.findall(drawing.svg) if c.isalnum()})
    box, *drawn = (_png(Drawing(sample.format(letter), 1)) for letter in [_IN_NO_FONT, *letters])
    if lacking := [letter for letter, picture in zip(letters, drawn, strict=True) if picture == box]:
        note(
            f"No font on this machine can draw {listing(lacking)}, so the PNG charts show boxes in their place. "
            "Install a font that has them, such as Noto Sans for that script, and build again."
        )
    return list(map(_png, drawings))


def _png(drawing: Drawing) -> bytes:
    try:
        return vl_convert.svg_to_png(drawing.svg, scale=drawing.scale)
    except ValueError as error:
        cause = str(error).strip().rpartition("\n")[2]
        raise PrefrankError(
            f"The charts cannot be made: {cause}. If you changed pages/top.svg.j2, correct it."
        ) from None

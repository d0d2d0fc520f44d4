"""The publisher's colour, for what stands outside the theme: the embed and the top-20 image."""

import re
from pathlib import Path
from typing import Any

from mkdocs.utils import get_theme_dir

DEFAULT_COLOUR = "#0b6477"
_RULE = re.compile(r"([^{}]+)\{([^{}]*)\}")


def bar_colour(theme: dict[str, Any]) -> str:
    """That of the bars on a light page: the link colour that Material derives from the primary one."""
    palette = theme.get("palette", [])
    schemes = [palette] if isinstance(palette, dict) else palette
    primary = next((scheme["primary"] for scheme in schemes if isinstance(scheme, dict) and "primary" in scheme), "")
    selector = f"[data-md-color-primary={str(primary).replace(' ', '-')}]"
    sheets = Path(get_theme_dir("material"), "assets", "stylesheets").glob("palette.*.css")
    colours = {
        name: colour
        for sheet in sheets
        for selectors, body in _RULE.findall(sheet.read_text(encoding="utf-8"))
        if selector in selectors.split(",")
        for name, colour in re.findall(r"--md-([\w-]+):(#\w+)", body)
    }
    return str(colours.get("typeset-a-color") or colours.get("primary-fg-color") or DEFAULT_COLOUR)

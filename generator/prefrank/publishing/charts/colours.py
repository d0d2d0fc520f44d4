"""The publisher's colour, for what stands outside the theme: the embed and the top-20 image."""

from typing import Any

DEFAULT_COLOUR = "#0b6477"
# Material gives links these colours on a light page. A browser test holds them to the installed theme.
LINK_COLOURS = {
    "red": "#ef5552",
    "pink": "#e92063",
    "purple": "#ab47bd",
    "deep-purple": "#7e56c2",
    "indigo": "#4051b5",
    "blue": "#2094f3",
    "light-blue": "#02a6f2",
    "cyan": "#00bdd6",
    "teal": "#009485",
    "green": "#4cae4f",
    "light-green": "#72ad2e",
    "lime": "#8b990a",
    "yellow": "#b8a500",
    "amber": "#d19d00",
    "orange": "#e68a00",
    "deep-orange": "#ff6e42",
    "brown": "#795649",
    "grey": "#4051b5",
    "blue-grey": "#4051b5",
    "black": "#4051b5",
    "white": "#4051b5",
}


def bar_colour(theme: dict[str, Any]) -> str:
    """The bars have the colour that Material gives to links, which it derives from the primary colour."""
    palette = theme.get("palette", [])
    schemes = [palette] if isinstance(palette, dict) else palette
    primary = next((scheme["primary"] for scheme in schemes if isinstance(scheme, dict) and "primary" in scheme), "")
    return LINK_COLOURS.get(str(primary).replace(" ", "-"), DEFAULT_COLOUR)

"""Takes finished HTML past Markdown, which would otherwise parse every cell of every table twice.

The generated pages are whole as they stand: this only saves time. It ends before the theme sees a page,
so no override of the theme can undo it.
"""

import re

from mkdocs.structure.pages import Page

VERBATIM_START, VERBATIM_END = "<!--verbatim-->", "<!--/verbatim-->"
_STAND_IN = re.compile(r"<!--verbatim (\d+)-->")


class Bypass:
    """The two methods handle MkDocs' events before and after it converts a page."""

    def __init__(self) -> None:
        self._blocks: list[str] = []

    def on_page_markdown(self, markdown: str, **_: object) -> str:
        pieces, self._blocks = markdown.split(f"{VERBATIM_START}\n"), []
        for index, piece in enumerate(pieces[1:], start=1):
            block, is_closed, rest = piece.partition(f"\n{VERBATIM_END}")
            pieces[index] = f"<!--verbatim {len(self._blocks)}-->{rest}" if is_closed else piece
            self._blocks.append(block)
        return "".join(pieces)

    def on_page_content(self, html: str, page: Page, **_: object) -> str:
        if page.present_anchor_ids is not None:  # The publisher's own pages may link to a row.
            page.present_anchor_ids.update(*(re.findall(r' id="([^"]+)"', block) for block in self._blocks))
        return _STAND_IN.sub(lambda found: self._blocks[int(found[1])], html) if self._blocks else html

"""What the pages' sentences are made of: names, lists, shares, and links, which a link preview leaves out."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from string import Formatter
from typing import NamedTuple

from prefrank.publishing.language import Words
from prefrank.publishing.years import SiteTable


class Piece(NamedTuple):
    text: str
    address: str | None = None


Prose = list[Piece]


def say(words: Words, key: str, **values: object) -> Prose:
    """Fills a message, as `words` does. A value may be prose itself."""
    return _filled(words.message(key, values.get("count")), words.spelt(values))


def listed(words: Words, items: Sequence[Prose], most: int) -> Prose:
    """Gives `A, B and 5 more`. A single further item takes no more room than saying so, and is named."""
    if len(items) > most + 1:
        items = [*items[:most], say(words, "editions.more", count=len(items) - most)]
    names = {f"item{number}": item for number, item in enumerate(items)}
    return _filled(words.join(f"{{{name}}}" for name in names), dict(names))


def paragraph(sentences: Iterable[Prose]) -> Prose:
    return [piece for sentence in sentences if sentence for piece in (Piece(" "), *sentence)][1:]


def plain(prose: Prose) -> str:
    return "".join(piece.text for piece in prose)


def table_link(table: SiteTable, text: str | None = None) -> Prose:
    return [Piece(text or table.name, table.address)]


def row_link(words: Words, table: SiteTable, key: str) -> Prose:
    return [Piece(spoken_name(words, table, key), f"{table.address}#{table.labels[key].slug}")]


def spoken_name(words: Words, table: SiteTable, key: str) -> str:
    """Within a subject, a sentence names the university alone if it has only one row there."""
    heading = table.headings[key]
    is_enough = heading is not table.labels[key] and sum(h.name == heading.name for h in table.headings.values()) == 1
    # In brackets, a bare code such as 1993 would pass for a year.
    return heading.name if is_enough else replace(heading, code=words("race.code", code=heading.code)).full_name


def _filled(message: str, values: dict[str, object]) -> Prose:
    prose: Prose = []
    for text, name, _, _ in Formatter().parse(message):
        value = "" if name is None else values[name]
        prose += [Piece(text), *(value if isinstance(value, list) else [Piece(str(value))])]
    return [piece for piece in prose if piece.text]


def cautious_share(wins: float, losses: float, step: int) -> float:
    """A count that was rounded to 0 may hide up to half a step, so it gives a bound in place of all or none."""
    if step == 1 or (wins and losses):
        return wins / (wins + losses)
    bound = min(99, math.floor(100 * (wins + losses - step // 2) / (wins + losses) + 1e-9)) / 100
    return bound if wins else 1 - bound


def share_text(words: Words, wins: float, losses: float, step: int) -> str:
    """Words the share of a head-to-head. templates/assets/compare.js does the same in the browser."""
    share = cautious_share(wins, losses, step)
    if step == 1:
        return words.percent(share)
    hedge = "about" if wins and losses else "at_least" if wins else "at_most"
    return words(f"common.{hedge}", share=words.percent(min(max(share, 0.01), 0.99)))

"""The notices by which a correction leaves a trace on a year's pages."""

from itertools import pairwise
from typing import NamedTuple

from prefrank.publishing.site import Site
from prefrank.publishing.years import SiteYear, edition_address
from prefrank.results.editions.differences import Move, differences
from prefrank.results.editions.edition import Edition
from prefrank.results.public import TableId

_MOVES_SHOWN = 4


class Notice(NamedTuple):
    text: str
    links: list[tuple[str, str]]
    """Each link is a text and an address."""


def notices(site: Site, year: SiteYear) -> list[Notice]:
    words, found = site.words, []
    editions = site.editions.get(year.year, [])
    for old, new in reversed(list(pairwise(editions))):
        if year.edition is old:
            text = words(
                "editions.superseded", number=old.number, date=words.date(old.date), later=words.date(new.date)
            )
            links = [(words("editions.current"), f"{year.year}/")]
            found.append(Notice(f"{text} {words('editions.reason', note=_sentence(new.note))}", links))
        elif year.edition and year.edition.number >= new.number:
            text = f"{words('editions.corrected', date=words.date(new.date))} {correction(site, old, new)}"
            link = words("editions.earlier", number=old.number, date=words.date(old.date))
            found.append(Notice(text, [(link, edition_address(old))]))
    if (edition := year.edition) and not year.is_archived and (basis := year.before and year.before.edition):
        was = edition.previous or (basis.year, basis.number)
        if was[0] == basis.year and (was[1] or 1) != basis.number:
            text = words("editions.rebased", year=basis.year, date=words.date(basis.date))
            found.append(Notice(text, [(words("editions.as_published"), edition_address(edition))]))
    return found


def correction(site: Site, old: Edition, new: Edition) -> str:
    """Says why a year was corrected, and what moved."""
    words, main = site.words, TableId("level", new.results.main_level)
    changed = {found.table: found for found in differences(old.results, new.results)}
    moves = changed[main].moves if main in changed else []
    labels = {
        **site.archive[old.year, old.number].labels.get(main.level, {}),
        **site.archive[new.year, new.number].labels[main.level],
    }

    def spelt(move: Move) -> str:
        ranks = {name: words.ordinal(rank) for name, rank in (("old", move.old_rank), ("new", move.new_rank)) if rank}
        kind = "moved" if len(ranks) == 2 else "entered" if move.new_rank else "left"
        return words(f"editions.{kind}", name=labels[move.key].full_name, **ranks)

    shown = [spelt(move) for move in moves[:_MOVES_SHOWN]]
    shown += [words("editions.more", count=len(moves) - len(shown))] if len(moves) > len(shown) else []
    others = sum(bool(found.moves) for table, found in changed.items() if table != main)
    sentences = [
        words("editions.reason", note=_sentence(new.note)),
        words("editions.moves", moves=words.join(shown)) if moves else words("editions.no_moves"),
        words("editions.other_tables", count=others) if others else "",
    ]
    return " ".join(filter(None, sentences))


def _sentence(note: str) -> str:
    return note if note.endswith(tuple(".!?…。؟।")) else f"{note}."

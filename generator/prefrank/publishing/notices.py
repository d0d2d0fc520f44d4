"""The notices by which a correction leaves a trace on a year's pages."""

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
    for old, new in reversed(corrections(editions)):
        if old and year.edition is old:
            text = words(
                "editions.superseded", number=old.number, date=words.date(old.date), later=words.date(new.date)
            )
            links = [(words("editions.current"), f"{year.year}/")]
            found.append(Notice(f"{text} {words('editions.reason', note=_sentence(new.note))}", links))
        elif year.edition and year.edition.number >= new.number:
            text = f"{words('editions.corrected', date=words.date(new.date))} {correction(site, old, new)}"
            link = old and (
                words("editions.earlier", number=old.number, date=words.date(old.date)),
                edition_address(old),
            )
            found.append(Notice(text, [link] if link else []))
    if (edition := year.edition) and not year.is_archived and (basis := year.before and year.before.edition):
        was = edition.previous or (basis.year, basis.number)
        if was[0] == basis.year and (was[1] or 1) != basis.number:
            text = words("editions.rebased", year=basis.year, date=words.date(basis.date))
            is_kept = site.archive[edition.year, edition.number].before is not None
            found.append(Notice(text, [(words("editions.as_published"), edition_address(edition))] * is_kept))
    return found


def corrections(editions: list[Edition]) -> list[tuple[Edition | None, Edition]]:
    """Pairs each correction with the edition before it, or with None if all earlier ones have been withdrawn."""
    return [(old, new) for old, new in zip([None, *editions], editions, strict=False) if new.number > 1]


def correction(site: Site, old: Edition | None, new: Edition) -> str:
    """Says why a year was corrected, and what moved."""
    words, main = site.words, TableId("level", new.results.main_level)
    if old is None:
        return f"{words('editions.reason', note=_sentence(new.note))} {words('editions.withdrawn')}"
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

    def first_few(texts: list[str]) -> str:
        more = len(texts) - _MOVES_SHOWN
        return words.join([*texts[:_MOVES_SHOWN], *[words("editions.more", count=more)] * (more > 0)])

    titles = {t.key: t.name for e in (old, new) for t in site.archive[e.year, e.number].tables.values()}
    others = [titles[table] for table, found in changed.items() if table != main and found.moves]
    sentences = [
        words("editions.reason", note=_sentence(new.note)),
        words("editions.moves", moves=first_few(list(map(spelt, moves)))) if moves else words("editions.no_moves"),
        words("editions.other_tables", count=len(others), names=first_few(others)) if others else "",
    ]
    return " ".join(filter(None, sentences))


def _sentence(note: str) -> str:
    return note if note.endswith(tuple(".!?…。؟।")) else f"{note}."

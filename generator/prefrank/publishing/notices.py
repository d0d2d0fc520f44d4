"""The notices by which a correction or a withdrawal leaves a trace on a year's pages."""

from collections.abc import Iterator
from typing import NamedTuple

from prefrank.publishing.language import Words
from prefrank.publishing.site import Site
from prefrank.publishing.years import SiteYear, edition_address
from prefrank.results.editions.differences import Move, differences
from prefrank.results.editions.edition import Edition, Withdrawal
from prefrank.results.public import TableId

_MOVES_SHOWN = 4


class Notice(NamedTuple):
    text: str
    links: list[tuple[str, str]]
    """Each link is a text and an address."""


def notices(site: Site, year: SiteYear) -> list[Notice]:
    """The latest event comes first. An edition's pages tell of the corrections that led to it, and of its successor."""
    words, edition = site.words, year.edition
    found = [_superseded(site, edition)] if edition and site.is_superseded(year) else []
    for other in reversed(site.editions.issued(year.year)):
        if isinstance(other, Withdrawal):
            text = withdrawal(words, other)
            if edition and not site.is_superseded(year) and other.number == edition.number + 1:
                text += " " + words("editions.current_again", number=edition.number)
            found.append(Notice(text, []))
        elif edition and 1 < other.number <= edition.number:
            earlier = [kept for kept in site.editions[year.year] if kept.number < other.number][-1:]
            text = f"{words('editions.corrected', date=words.date(other.date))} {correction(site, other)}"
            found.append(Notice(text, [link_to(words, kept) for kept in earlier]))
    if edition and (text := " ".join(_changed_basis(site, year, edition))):
        is_kept = not year.is_archived and site.archive[edition.year, edition.number].main_table.since is not None
        found.append(Notice(text, [(words("editions.as_published"), edition_address(edition))] * is_kept))
    return found


def link_to(words: Words, edition: Edition, tail: str = "") -> tuple[str, str]:
    text = words("editions.earlier", number=edition.number, date=words.date(edition.date))
    return text, edition_address(edition) + tail


def withdrawal(words: Words, gone: Withdrawal) -> str:
    """Says when and why an edition was withdrawn, as far as that is known."""
    if gone.withdrawn_on is None:
        return words("editions.deleted", number=gone.number)
    dates = {"later": words.date(gone.withdrawn_on)} | ({"date": words.date(gone.date)} if gone.date else {})
    when = words("editions.withdrawn_on" if gone.date else "editions.deleted_on", number=gone.number, **dates)
    return f"{when} {reason(words, gone.reason)}"


def correction(site: Site, new: Edition) -> str:
    """Says why a year was corrected, and what moved. Without the edition just before, the moves are not known."""
    words, main = site.words, TableId("level", new.results.main_level)
    old = site.editions.find(new.year, new.number - 1)
    if not isinstance(old, Edition):
        return f"{reason(words, new.note)} {words('editions.withdrawn')}"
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
        reason(words, new.note),
        words("editions.moves", moves=first_few(list(map(spelt, moves)))) if moves else words("editions.no_moves"),
        words("editions.other_tables", count=len(others), names=first_few(others)) if others else "",
    ]
    return " ".join(filter(None, sentences))


def _superseded(site: Site, edition: Edition) -> Notice:
    words, successor = site.words, site.editions.find(edition.year, edition.number + 1)
    own = {"number": edition.number, "date": words.date(edition.date)}
    text = words("editions.superseded_undated", **own)
    if successor and successor.date:
        when = words("editions.superseded", later=words.date(successor.date), **own)
        text = f"{when} {reason(words, successor.note)}"
    return Notice(text, [(words("editions.current"), f"{edition.year}/")])


def _changed_basis(site: Site, year: SiteYear, edition: Edition) -> Iterator[str]:
    """Tells what has become of the table from which an edition's changes of rank were counted."""
    words, basis = site.words, year.before.edition if year.before and not year.is_archived else None
    first_year, first_number = edition.previous or (basis.year if basis else 0, None)
    if isinstance(site.editions.find(first_year, first_number), Withdrawal):
        yield words("editions.basis_withdrawn", year=first_year, number=first_number)
    if basis and basis.year == first_year and basis.number > (first_number or 1):
        yield words("editions.rebased", year=basis.year, date=words.date(basis.date))
    elif basis and basis.year == first_year and basis.number < (first_number or 1):
        yield words("editions.rebased_back", year=basis.year, number=basis.number)


def reason(words: Words, note: str) -> str:
    return words("editions.reason", note=note if note.endswith(tuple(".!?…。؟।")) else f"{note}.")

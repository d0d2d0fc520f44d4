"""A year's tables in one workbook. Unlike CSV, it opens rightly whatever the spreadsheet's language."""

import io
import re
from collections.abc import Iterator
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

import xlsxwriter

from prefrank.entries import readable_code
from prefrank.publishing.downloads import downloaded_ranking
from prefrank.publishing.rendering import Attachment
from prefrank.publishing.site import Site
from prefrank.publishing.years import SiteTable, SiteYear

_LONGEST_TITLE = 31
_FIGURES = ("score", "comparisons", "applicants", "score_low", "score_high", "rank_low", "rank_high")

Row = tuple[str | float | None, ...]


class Worksheet(NamedTuple):
    title: str
    header: tuple[str, ...]
    rows: tuple[Row, ...]


class Workbook(NamedTuple):
    title: str
    year: int
    sheets: tuple[Worksheet, ...]


def pages(site: Site, year: SiteYear) -> Iterator[Attachment]:
    yield Attachment(f"{year.address}ranking.xlsx", _as_xlsx(_workbook(site, year)), gives_way=True)


def _workbook(site: Site, year: SiteYear) -> Workbook:
    words, source, edition = site.words, site.config.source, year.edition
    lines = [
        f"{site.settings.name}, {year.year}",
        edition and words("editions.cited", number=edition.number, date=words.date(edition.date)),
        site.simulated and words("common.simulated"),
        source.name and words("common.source", source=source.name),
        source.licence and words("data.licence", licence=source.licence),
        words("common.method_credit"),
        site.settings.url and site.settings.url + year.lasting_address,
        year.results.round_counts_to > 1 and words("notes.rounded", count=year.results.round_counts_to),
        *source.caveats,
        *(f"{name}: {words(f'columns.{name}')}" for name in ("group", "rank", "code", "name", *_FIGURES)),
    ]
    first, *rest = [(line,) for line in lines if line and isinstance(line, str)]
    about = Worksheet(words("data.source"), first, tuple(rest))
    return Workbook(site.settings.name, year.year, (*(_sheet(year, table) for table in year.tables.values()), about))


@lru_cache(maxsize=2)  # A year and its latest edition have the same workbook, unless a rename has come between.
def _as_xlsx(workbook: Workbook) -> bytes:
    stream = io.BytesIO()
    book = xlsxwriter.Workbook(stream, {"in_memory": True})
    # A fixed date gives the same bytes each time.
    book.set_properties({"title": workbook.title, "created": datetime(workbook.year, 1, 1)})
    bold, titles = book.add_format({"bold": True}), set[str]()
    for sheet in workbook.sheets:
        page = book.add_worksheet(_free_title(sheet.title, titles))
        page.freeze_panes(1, 0)
        page.set_column(3, 4, 45)
        page.set_column(5, max(5, len(sheet.header)), 12)
        for column, name in enumerate(sheet.header):
            page.write_string(0, column, name, bold)
        for number, row in enumerate(sheet.rows, start=1):
            for column, cell in enumerate(row):
                if isinstance(cell, str):  # Written so, no text is ever taken for a formula or a link.
                    page.write_string(number, column, cell)
                elif cell is not None:
                    page.write_number(number, column, cell)
    book.close()
    return stream.getvalue()


def _sheet(year: SiteYear, table: SiteTable) -> Worksheet:
    entries, outer = year.results.entries[table.level], year.results.within[table.level]
    rows: list[Row] = []
    for key, figures in downloaded_ranking(table).items():
        (code, name), parent = year.as_downloaded(table.level, key), entries[key].parent
        within = year.as_downloaded(outer, parent)[1] if outer and parent else None
        details = (value for _, value in entries[key].details)
        rows.append((figures.group, figures.rank, readable_code(code), name, within, *figures[2:9], *details))
    titles = (title for title, _ in entries[next(iter(table.figures))].details)
    return Worksheet(table.name, ("group", "rank", "code", "name", outer or "within", *_FIGURES, *titles), tuple(rows))


def _free_title(name: str, taken: set[str]) -> str:
    """A sheet's title is short, unique in any case, and free of some marks."""
    plain = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", name)
    endings = ("" if number == 1 else f" ({number})" for number in range(1, len(taken) + 3))
    titles = ((_cut(plain, _LONGEST_TITLE - len(ending)).strip("' ") or "-") + ending for ending in endings)
    title = next(title for title in titles if title.lower() not in {*taken, "history"})
    taken.add(title.lower())
    return title


def _cut(text: str, units: int) -> str:
    """Spreadsheets count UTF-16 units, of which an emoji takes two. Half of one is dropped."""
    return text.encode("utf-16-le")[: 2 * units].decode("utf-16-le", errors="ignore")

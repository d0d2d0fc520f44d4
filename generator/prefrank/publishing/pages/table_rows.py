"""The rows of a table, as the templates lay them out."""

from dataclasses import dataclass
from itertools import groupby

from markupsafe import Markup

from prefrank.publishing.labels import Label
from prefrank.publishing.site import Site
from prefrank.publishing.years import SiteTable
from prefrank.results.public import Figures


@dataclass(frozen=True)
class Row:
    label: Label
    figures: Figures
    shared: bool
    change: int | None
    """These are the places gained since the previous year."""
    is_new: bool
    notable: bool
    bar: str
    """These CSS variables say where the bar and its interval start and end, in percent of the column."""
    heading: Label
    """This is the label as the row shows it. In a subject it may lead with the parent."""


@dataclass(frozen=True)
class TableRows:
    """All that a template needs to lay out one ranking. Templates know it as `table`."""

    level: str
    groups: list[list[Row]]
    unranked: list[Label]
    year_before: int | None
    has_intervals: bool
    tests_changes: bool
    subject: str
    """Its rows may leave this name out, yet the filter finds them by it."""

    @property
    def rows(self) -> list[Row]:
        return [row for group in self.groups for row in group]

    @property
    def detail_titles(self) -> list[str]:
        return [title for title, _ in self.groups[0][0].label.details]

    @property
    def has_shared_ranks(self) -> bool:
        return any(row.shared for row in self.rows)


def table_rows(site: Site, table: SiteTable, top: int | None = None) -> TableRows:
    """With `top`, only the first group's rows down to that rank are given."""
    shown, since = table.figures, table.since
    if top:
        shown = {key: f for key, f in shown.items() if f.group == min(table.group_sizes) and f.rank <= top}
    low = min(0, *(min(f.score, f.score_low or f.score) for f in shown.values()))
    span = max(0, *(max(f.score, f.score_high or f.score) for f in shown.values())) - low or 1
    rows = []
    for key, figures in shown.items():
        ends = (min(figures.score, 0), max(figures.score, 0), figures.score_low, figures.score_high)
        bar = ";".join(
            f"--{n}:{100 * (e - low) / span:.1f}%" for n, e in zip("ablh", ends, strict=True) if e is not None
        )
        is_new = since is not None and key in since.new
        places, notable = (since.changes if since else {}).get(key, (None, False))
        rows.append(
            Row(
                table.labels[key],
                figures,
                key in table.shared,
                places,
                is_new,
                notable,
                Markup(bar),
                table.headings[key],
            )
        )
    return TableRows(
        site.level_name(table.level, "singular"),
        [list(group) for _, group in groupby(rows, key=lambda row: row.figures.group)],
        unranked_labels(table, table.figures),
        since.year if since else None,
        rows[0].figures.rank_low is not None,
        since is not None and since.is_tested,
        table.name if table.kind == "field" else "",
    )


def unranked_labels(table: SiteTable, ranking: dict[str, Figures]) -> list[Label]:
    labels = (table.headings[key] for key in table.results.members if key not in ranking)
    return sorted(labels, key=lambda label: label.sort_key)

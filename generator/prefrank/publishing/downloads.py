"""The CSV files, and the Frictionless data package that describes them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from prefrank.csv_writing import csv_text
from prefrank.publishing.site import Site
from prefrank.publishing.years import SiteTable
from prefrank.results.public import DEFAULT, INTERVAL_COLUMNS, RANKING_COLUMNS, Figures, Variant

RANKING_FILE = "ranking.csv"
PACKAGE_FILE = "datapackage.json"
KENDALL_FILE = "robustness/kendall.csv"
COLUMNS = RANKING_COLUMNS + INTERVAL_COLUMNS
PARENT_COLUMNS = ("parent_code", "parent_name")
KENDALL_COLUMNS = ("year", "weighting", "method", "other_weighting", "other_method", "kendall")
_INTEGERS = {"year", "group", "rank", "applicants", "rank_low", "rank_high"}
_NUMBERS = {"score", "comparisons", "score_low", "score_high", "kendall"}


@dataclass(frozen=True)
class Download:
    path: str
    title: str
    columns: tuple[str, ...]
    table: SiteTable | None = None


def downloads(site: Site) -> list[Download]:
    words = site.words
    found = [
        Download(t.address + RANKING_FILE, words("league.title", name=t.name, year=t.year.year), _columns(t), t)
        for t in site.all_tables
    ]
    if any(year.results.kendall for year in site.years):
        found.append(Download(KENDALL_FILE, words("data.kendall"), KENDALL_COLUMNS))
    return found


def kendall_csv(site: Site) -> str:
    pairs = [(y.year, *a, *b, value) for y in site.years for (a, b), value in y.results.kendall.items()]
    return csv_text(KENDALL_COLUMNS, zip(*pairs, strict=True))


def ranking_csv(table: SiteTable) -> str:
    return csv_text(_columns(table), zip(*_ranking_rows(table), strict=True))


def downloaded_ranking(table: SiteTable, variant: Variant = DEFAULT) -> dict[str, Figures]:
    return table.results.rankings[variant] if table.year.is_from_format_1 else table.ranking(variant)


def _columns(table: SiteTable) -> tuple[str, ...]:
    has_parents = table.year.results.within[table.level] and not table.year.is_from_format_1
    return COLUMNS + PARENT_COLUMNS if has_parents else COLUMNS


def _ranking_rows(table: SiteTable) -> Iterator[tuple[object, ...]]:
    """The main table's file has every weighting and method, as its pages show them all. The others have the default."""
    year, members = table.year, table.results.members
    named = {key: year.as_downloaded(table.level, key) for key in members}
    parents: dict[str, tuple[str, ...]] = dict.fromkeys(members, ())
    if _columns(table) != COLUMNS:
        outer, entries = year.results.within[table.level] or "", year.results.entries[table.level]
        parents = {key: year.as_downloaded(outer, of) if (of := entries[key].parent) else ("", "") for key in members}
    for variant in [DEFAULT] if table.tail else table.results.rankings:
        for key, (group, rank, *figures, _) in downloaded_ranking(table, variant).items():
            yield year.year, *variant, group, rank, *named[key], *figures, *parents[key]


def column_type(name: str) -> str:
    return "integer" if name in _INTEGERS else "number" if name in _NUMBERS else "string"


def data_package(site: Site, files: list[Download]) -> dict[str, Any]:
    words, source = site.words, site.config.source
    resources = [
        {
            "name": file.path.removesuffix(".csv").replace("/", "."),
            "path": file.path,
            "title": file.title,
            "profile": "tabular-data-resource",
            "format": "csv",
            "mediatype": "text/csv",
            "encoding": "utf-8",
            "schema": {
                "fields": [
                    {"name": name, "type": column_type(name), "description": words(f"columns.{name}")}
                    for name in file.columns
                ]
            },
        }
        for file in files
    ]
    # The standard wants a known identifier or an address. Without either, the page that states the licence serves.
    stated_at = source.licence and (f"{site.settings.url}data/" if site.settings.url else "data/index.html")
    licence = _filled({"title": source.licence, "path": source.licence_url or stated_at})
    return _filled(
        {
            "profile": "tabular-data-package",
            "name": "ranking",
            "title": site.settings.name,
            "description": "\n\n".join([describe_data(site), *source.caveats]),
            "homepage": site.settings.url,
            "sources": source.name and [_filled({"title": source.name, "path": source.url})],
            "licenses": licence and [licence],
            "resources": resources,
        }
    )


def dataset_metadata(site: Site, files: list[Download]) -> dict[str, Any]:
    """Describes the downloads as schema.org's Dataset, for the data page."""
    source, base = site.config.source, site.settings.url or "../"
    origin = _filled({"@type": "CreativeWork", "name": source.name, "url": source.url})
    return _filled(
        {
            "@context": "https://schema.org",
            "@type": "Dataset",
            "name": site.settings.name,
            "description": describe_data(site),
            "url": base + "data/",
            "inLanguage": site.words.language,
            "creator": {
                "@type": "Organization",
                "name": site.settings.mkdocs.get("site_author") or site.settings.name,
            },
            "license": source.licence_url or (source.licence and {"@type": "CreativeWork", "name": source.licence}),
            "isBasedOn": source.name and origin,
            "citation": "https://arxiv.org/abs/1810.04087",
            "temporalCoverage": f"{site.years[0].year}/{site.years[-1].year}",
            "distribution": [
                {
                    "@type": "DataDownload",
                    "name": f.title,
                    "encodingFormat": "text/csv",
                    "contentUrl": base + f.path,
                }
                for f in files
            ],
        }
    )


def describe_data(site: Site) -> str:
    words = site.words
    from_lists = any(year.applicants is not None for year in site.years)
    about = words("data.description" if from_lists else "data.description_matrix")
    return " ".join(filter(None, [words("common.simulated") if site.simulated else "", about]))


def _filled(mapping: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in mapping.items() if value}

"""With rounding on, every real table shows one precision, and its scores never rise."""

import re
import warnings
from itertools import groupby

import pytest

from prefrank.config.project import open_project
from prefrank.publishing.downloads import ranking_csv
from prefrank.publishing.mkdocs.settings import load_settings
from prefrank.publishing.pages.table_rows import table_rows
from prefrank.publishing.rendering import Renderer
from prefrank.publishing.site import Site
from prefrank.reading.plan import Scope
from prefrank.reading.years import read_dataset
from prefrank.results.computing import public_year
from prefrank.results.disclosure import Disclosure
from prefrank.results.editions.edition import Editions
from prefrank.results.public import DEFAULT
from support import EXAMPLES, records


@pytest.mark.parametrize("country", ["chile", "lithuania"])
def test_no_score_rises_and_no_table_mixes_decimals(shared, tmp_path, country):
    project = open_project([shared / country], EXAMPLES / f"{country}.toml")
    with warnings.catch_warnings(action="ignore"):
        years = [public_year(year, Disclosure(10, 5)) for year in read_dataset(project, Scope(everything=True)).years]
        site = Site(load_settings(tmp_path, None, None), project, years, Editions())
    renderer, were_mixed = Renderer(site, version=""), 0
    for table in site.all_tables:
        html = renderer.fill("parts/league_table.html.j2", table=table_rows(site, table), root="")
        shown = re.findall(r'<td class="score"[^>]*>([^<]+)', html)
        assert len(shown) == len(table.figures)
        assert len({len(text.partition(".")[2]) for text in shown}) == 1, table.address
        rows = records(ranking_csv(table))
        in_csv = [float(row["score"]) for row in rows if (row["weighting"], row["method"]) == DEFAULT]
        assert [float(text.replace("−", "-")) for text in shown] == in_csv
        for variant, stored in table.results.rankings.items():
            figures = table.ranking(variant).values()
            assert {own.decimals for own in figures} == {min(own.decimals for own in stored.values())}
            for _, group in groupby(figures, key=lambda own: own.group):
                scores = [own.score for own in group]
                assert scores == sorted(scores, reverse=True), (table.address, variant)
        were_mixed += len({own.decimals for own in table.results.figures.values()}) > 1
    assert were_mixed > 3

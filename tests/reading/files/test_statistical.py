"""Stata, SPSS and SAS files, and numbers that arrive changed."""

from collections import Counter
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pyreadstat
import pytest

import prefrank
from support import frame, list_rows, ranked, scores, succeed, write
from support.forms import zipped
from support.layouts import THE_THREE, TWELVE, column_per_choice, ranks
from support.ledger import configure, read_lists, survey


def table(rows):
    return pd.DataFrame(rows[1:], columns=rows[0])


def names(*data):
    return [row["name"] for row in ranked(*data)]


@pytest.mark.parametrize("ending", ["dta", "parquet", "frame"])
def test_single_precision_keeps_short_codes_and_refuses_long_ones(ending):
    def codes(first, second):
        lists = (
            frame(list_rows({(first, second): 3}))
            .assign(income=2e7, year=20160701)
            .astype(dict.fromkeys(["faculty", "income", "year"], "float32"))
        )
        if ending != "frame":
            lists.to_stata("a.dta", write_index=False) if ending == "dta" else lists.to_parquet("a.parquet")
        return list(prefrank.rank(lists if ending == "frame" else f"a.{ending}").code)

    assert codes(52.01, 1101) == ["52.01", "1101"]
    with pytest.raises(prefrank.PrefrankError, match=r"row 1, column 'faculty'.*only 7 digits"):
        codes(21105001, 21105002)


@pytest.mark.parametrize(
    ("ending", "shown", "value"),
    [
        *(("dta", shown, 23200) for shown in ("%td", "%tdDD/NN/CCYY", "%-tdMon_dd,_CCYY", "%dD_m_Y")),
        *(("dta", *pair) for pair in [("%tcDDmonCCYY_HH:MM", 2.005e12), ("%tw", 3300), ("%tm", 760), ("%tq", 254)]),
        *(("dta", *pair) for pair in [("%th", 127), ("%ty", 2023), ("%9.0g", 2023)]),
        ("sav", "MOYR8", 1.3908e10),
        ("xport", "MONYY7.", 23200),
    ],
)
def test_a_date_in_any_format_gives_its_year(ending, shown, value):
    lists = frame(list_rows({"AB": 3}, float(value)))
    getattr(pyreadstat, f"write_{ending}")(lists, "a.bin", variable_format={"year": shown})
    assert survey("a.bin").years[0].year == 2023


@pytest.mark.parametrize("layout", ["choices", "ranks"])
def test_labels_that_each_column_numbers_anew_are_read_in_place_of_the_codes(layout):
    lists = [("Law", "Arts", "Music"), ("Music", "Law", "Physics"), ("Law", "Physics", "Arts")] * 4
    rows = column_per_choice(lists) if layout == "choices" else ranks(lists, "Choice {}".format, "{}")
    table(rows).replace("", None).astype("category").to_stata("a2016.dta", write_index=False)
    configure(**{layout: "choice_{n}" if layout == "choices" else "*"})
    assert read_lists() == Counter(lists)


def test_namesakes_and_labels_that_are_only_worded_differently_keep_their_codes():
    labels = {"c1": {1: "Law", 2: "Law", 3: "Arts"}, "c2": {1: "Law", 2: "Law", 3: "Fine arts"}}
    pyreadstat.write_sav(table([["c1", "c2"], [1, 2], [2, 3]]), "a2016.sav", variable_value_labels=labels)
    configure(choices="c{n}")
    assert read_lists() == {("1", "2"): 1, ("2", "3"): 1}


@pytest.mark.parametrize("label", ["Put these in order - {}", "Rank them [{}]", "{}"])
def test_the_labels_of_variables_name_the_objects(label):
    rows = [["Q1_1", "Q1_2", "Q1_3"], *ranks(TWELVE, int)[1:]]
    pyreadstat.write_sav(table(rows), "a2016.sav", column_labels=list(map(label.format, THE_THREE)))
    configure(ranks="Q1_*")
    assert scores() == THE_THREE


@pytest.mark.parametrize(
    ("ending", "missing", "named"),
    [
        ("sav", 9, "status = 9"),
        ("sav", 9, '"status label" = "Withdrawn"'),
        ("sav", 9, 'status = ""'),
        ("dta", "a", 'status = ".a"'),
    ],
)
def test_a_declared_missing_value_is_a_blank_unless_a_filter_names_it(ending, missing, named):
    lists = table([["c1", "c2", "c3", "status"], *[[1, 2, missing, 1]] * 3, [2, 1, 3, 1], [3, 1, 2, missing]])
    declared = {"missing_ranges" if ending == "sav" else "missing_user_values": {"c3": [missing], "status": [missing]}}
    labels = {"status": {1: "Valid", missing: "Withdrawn"}}
    getattr(pyreadstat, f"write_{ending}")(lists, f"a2016.{ending}", variable_value_labels=labels, **declared)
    write("prefrank.toml", f'[applications]\nchoices = "c{{n}}"\ndrop = {{ {named} }}')
    assert read_lists() == {("1", "2"): 3, ("2", "1", "3"): 1}


def write_with_bytes(ending, first, second):
    """Writes two objects whose codes are these bytes, which no writer would let through."""
    stand_ins = ["Q" * len(first), "W" * len(second)]
    lists = frame(list_rows({tuple(stand_ins): 3}))
    if ending == "old":
        lists.to_stata("a.bin", version=114, write_index=False)
    else:
        getattr(pyreadstat, f"write_{ending}")(lists, "a.bin")
    content = Path("a.bin").read_bytes()
    write("a.bin", content.replace(stand_ins[0].encode(), first).replace(stand_ins[1].encode(), second))


@pytest.mark.parametrize("ending", ["old", "xport"])
@pytest.mark.parametrize("page", ["cp1250", "utf-8"])
def test_a_format_that_names_no_code_page_has_it_guessed(ending, page):
    write_with_bytes(ending, "Győri Műszaki".encode(page), "Pécsi Kar".encode(page))
    assert names("a.bin") == ["Győri Műszaki", "Pécsi Kar"]
    assert ("assumed to be cp1250" in succeed("rank", "a.bin").stderr) == (page == "cp1250")


def test_any_code_page_can_be_named():
    write_with_bytes("old", "Zürich".encode("mac-roman"), "Genève".encode("mac-roman"))
    configure(encoding="mac-roman")
    assert names("a.bin") == ["Zürich", "Genève"]


@pytest.mark.parametrize("ending", ["dta", "sav"])
def test_one_bad_byte_spoils_only_its_own_word(ending):
    write_with_bytes(ending, "Diseño".encode(), b"no\x96 sabe")
    assert names("a.bin") == ["Diseño", "no\ufffd sabe"]
    assert "a byte that is not utf-8" in succeed("rank", "a.bin").stderr


def test_statas_long_strings_and_accented_variables_are_decoded_once():
    lists = frame(list_rows({("Pécs", "Győr"): 3})).rename(columns={"position": "hányadik"})
    lists.to_stata("a.dta", version=118, convert_strl=["faculty"], write_index=False)
    configure(position="hányadik")
    assert names("a.dta") == ["Pécs", "Győr"]


@pytest.mark.parametrize("catalogue", ["in/formats.sas7bcat", "in/A.SAS7BCAT"])
@pytest.mark.parametrize("is_packed", [False, True])
def test_a_sas_catalogue_is_found_and_fits_formats_of_any_width(monkeypatch, catalogue, is_packed):
    """No library writes these two formats, so a transport file stands in for the data."""
    pyreadstat.write_xport(frame(list_rows({"AB": 3})), "t.xpt")

    def read_data(_, user_missing, **options):
        cells, about = pyreadstat.read_xport("t.xpt", **options)
        about.variable_to_label = {"faculty": "$A6."}
        return cells, about

    labels = SimpleNamespace(value_labels={"$A": {"A": "Law", "B": "Arts"}})
    monkeypatch.setattr(pyreadstat, "read_sas7bdat", read_data)
    monkeypatch.setattr(pyreadstat, "read_sas7bcat", lambda *_, **__: ({}, labels))
    files = {"in/a.sas7bdat": bytes(12) + bytes.fromhex("c2ea8160"), catalogue: b"labels"}
    for name, content in ({"in.zip": zipped(files)} if is_packed else files).items():
        write(name, content)
    assert names("in.zip" if is_packed else "in") == ["Law", "Arts"]

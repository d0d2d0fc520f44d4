"""Files as people really save them give the same result as a clean one."""

import unicodedata
from datetime import date

import openpyxl
import pytest

from prefrank.reading.files import finding
from support import HEADER, as_csv, list_rows, random_rows, ranked, refuse, succeed, write
from support.forms import CHOICES, FORMS, NAMES, TABLES, parquet, workbook, zipped


def rank_with(kind, name, content):
    write(name, content)
    if kind != "lookup":
        return ranked(name, "--year", 2016)
    write("lookup.toml", f'[[lookups]]\nfiles = "{name}"\nkey = "faculty"')
    return ranked(write("rows.csv", [HEADER, *CHOICES]), "--config", "lookup.toml")


@pytest.fixture
def clean():
    return ranked(write("clean.csv", TABLES["applications"]))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", TABLES)
def test_a_form_reads_like_the_clean_file(kind, form):
    expected = rank_with(kind, "clean.csv", TABLES[kind])
    assert {row["code"] for row in expected} == set(NAMES)
    assert kind == "matrix" or {row["name"] for row in expected} == set(NAMES.values())
    assert rank_with(kind, form, FORMS[form](TABLES[kind])) == expected


@pytest.mark.parametrize("form", ["bom.csv", "utf16.csv", "cp1250.csv", "cr.csv", "crlf.csv", "decomposed.csv"])
def test_chunks_may_end_anywhere(monkeypatch, clean, form):
    monkeypatch.setattr(finding, "CHUNK_BYTES", 257)
    assert rank_with("applications", form, FORMS[form](TABLES["applications"])) == clean


@pytest.mark.parametrize("encoding", ["utf-8", "cp1250"])
def test_the_first_accent_may_come_late(monkeypatch, encoding):
    monkeypatch.setattr(finding, "CHUNK_BYTES", 257)
    rows = [HEADER, *random_rows(["A", "B"], applicants=60), [2016, "last", 1, "GYŐR"], [2016, "last", 2, "A"]]
    result = succeed("rank", write("a.csv", as_csv(rows).encode(encoding)))
    assert "GYŐR" in result.stdout
    assert ("assumed to be cp1250" in result.stderr) == (encoding == "cp1250")


@pytest.mark.parametrize(("damage", "cause"), [(b"\xdb", "mix two encodings"), (b"\0", "a zero byte")])
def test_damage_in_a_later_chunk_is_located(monkeypatch, damage, cause):
    monkeypatch.setattr(finding, "CHUNK_BYTES", 257)
    rows = TABLES["applications"]
    write("a.csv", as_csv(rows).encode() + b"2016,last,1,A," + damage + b"\n")
    refuse("rank", "a.csv", saying=[f"line {len(rows) + 1}:", cause])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1250"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_the_config_too(encoding, line_end):
    text = '[applications]\ndrop = { faculty = "GYŐR" } # Győri Műszaki Kar\n'.replace("\n", line_end)
    write("prefrank.toml", text.encode(encoding))
    assert {row["code"] for row in ranked(write("a.csv", TABLES["applications"]))} == {"007", "NA", "1101"}


def test_a_code_page_is_announced_and_can_be_set():
    write("a.csv", as_csv(TABLES["applications"]).encode("cp1250"))
    warning = succeed("rank", "a.csv").stderr
    assert all(part in warning for part in ("a.csv", "assumed to be cp1250", "ő", "õ", "encoding ="))
    write("prefrank.toml", '[applications]\nencoding = "cp1252"')
    result = succeed("rank", "a.csv")
    assert "Gyõri" in result.stdout
    assert result.stderr == ""


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("UNIVERSIDAD ADOLFO IBAÑEZ PEDAGOGÍA", "cp1252"),
        ("Київський університет", "cp1251"),
        ("Łódź", "cp1250"),
        ("Győri rangsor", "cp1250"),
        ("Relações Públicas", "cp1252"),
    ],
)
def test_other_code_pages(name, encoding):
    write("a.csv", as_csv([HEADER, *list_rows({(name, "B"): 1})]).encode(encoding))
    assert {row["code"] for row in ranked("a.csv")} == {name, "B"}


@pytest.mark.parametrize(
    ("column", "spell"),
    [
        (2, "0{}".format),
        (2, "{}.0".format),
        (2, "{}.".format),
        (2, lambda position: 10 * position),
        (0, "{}.0".format),
        (0, "{}/17".format),
        (0, "{}-2017".format),
        (0, "{}-07-15 10:00".format),
        (0, "15/07/{}".format),
        (0, "{}. 07. 15.".format),
        (1, " {} ".format),
    ],
)
def test_spellings_of_positions_years_and_ids(clean, column, spell):
    header, *rows = [list(row) for row in TABLES["applications"]]
    for row in rows[:: 1 if spell(1) == 10 else 2]:
        row[column] = spell(row[column])
    assert ranked(write("a.csv", [header, *rows])) == clean


def test_dates_and_floats_in_typed_files(clean):
    header, *rows = TABLES["applications"]
    rows = [[date(2016, 7, 1), row[1], float(row[2]), *row[3:]] for row in rows]
    assert ranked(write("a.xlsx", workbook([header, *rows]))) == clean
    assert ranked(write("a.parquet", parquet([header, *rows]))) == clean


def test_codes_that_differ_in_case_spaces_or_form_are_one_object_with_a_warning(clean):
    header, *rows = [list(row) for row in TABLES["applications"]]
    spellings = ["győr", " GYŐR ", unicodedata.normalize("NFD", "GYŐR")]
    for row, spelling in zip((row for row in rows if row[3] == "GYŐR"), spellings, strict=False):
        row[3] = spelling
    assert ranked(write("a.csv", [header, *rows])) == clean
    assert "are one object" in succeed("rank", "a.csv").stderr


@pytest.mark.parametrize("spelt", ["１５８", "158\u200e", "\xa0158", "158.0"])
def test_an_id_is_one_applicant_however_a_program_spelt_it(spelt):
    rows = ranked(write("a.csv", [HEADER, [2016, 158, 1, "A"], [2016, spelt, 2, "B"]]))
    assert [(row["code"], row["applicants"]) for row in rows] == [("A", "1"), ("B", "1")]


def test_ids_keep_their_case_and_mean_nothing_across_years():
    rows = [
        *list_rows({"AB": 1}, prefix="x"),
        *list_rows({"BA": 1}, prefix="X"),
        *list_rows({"BA": 1}, 2017, "x"),
    ]
    assert [row["applicants"] for row in ranked(write("a.csv", [HEADER, *rows]))] == ["2", "2", "1", "1"]


def test_rows_that_occur_twice_count_once_with_a_note(clean):
    rows = TABLES["applications"]
    assert ranked(write("a.csv", [*rows, *rows[:5]])) == clean
    assert "a.csv, line 93: 4 rows of 2016 repeated" in succeed("rank", "a.csv").stderr


def test_one_file_or_sheet_for_each_year():
    by_year = {year: random_rows("ABC", year) for year in (2015, 2016)}
    expected = ranked(write("all.csv", [HEADER, *by_year[2015], *by_year[2016]]))
    tables = {year: [HEADER[1:], *(row[1:] for row in rows)] for year, rows in by_year.items()}
    book = openpyxl.Workbook()
    for year, rows in tables.items():
        write(f"folder/lists_{year}.csv", rows)
        sheet = book.create_sheet(f"Round {year}")
        for row in rows:
            sheet.append(row)
    book.save("sheets.xlsx")
    write("years.zip", zipped({f"{year}.csv": as_csv(rows) for year, rows in tables.items()}))
    assert ranked("folder") == ranked("years.zip") == ranked("sheets.xlsx") == expected


@pytest.mark.parametrize("with_id", [True, False])
def test_a_wide_export_reads_like_the_long_one(with_id):
    lists = {"ABC": 3, "BA": 2, "C": 1, "CAB": 1}
    long = [[*row, "xy"[row[2] == 2]] for row in list_rows(lists)]
    expected = ranked(write("long.csv", [[*HEADER, "financing"], *long]), "--weighting", "all")
    orders = [order for order, count in lists.items() for _ in range(count)]
    rows = [["id", "P1", "P2", "P10", "F1", "F2", "F10", "P1_other"]]
    rows += [[number, *order.ljust(3, "0"), "x", "y", "x", "Z"] for number, order in enumerate(orders)]
    settings = 'year = 2016\nchoices = "P{n}"\nfinancing = "F{n}"\nunused = 0\n' + with_id * 'applicant = "id"'
    write("wide.toml", f"[applications]\n{settings}")
    assert ranked(write("wide.csv", rows), "--config", "wide.toml", "--weighting", "all") == expected


@pytest.mark.parametrize(
    ("ending", "orders", "lists"),
    [
        ("soc", "2: 1,2,3\n1: 3,1,2", [[1, 2, 3], [1, 2, 3], [2, 3, 1]]),
        ("soi", "2: 1,2\n1: 3, 2\n1: 3", [[1, 2, None], [1, 2, None], [None, 2, 1], [None, None, 1]]),
        ("toc", "2: {1,2},3\n1: 3,{2, 1}\n1: 1,2,3", [[1, 1, 2], [1, 1, 2], [2, 2, 1], [1, 2, 3]]),
        ("toi", "1: {1,2}\n2: 2,{1,3}\n1: 3,1", [[1, 1, None], [2, 1, 2], [2, 1, 2], [2, None, 1]]),
    ],
)
def test_preflib_reads_like_the_long_form(ending, orders, lists):
    names = "".join(f"# ALTERNATIVE NAME {number}: Course: {number}\n" for number in (1, 2, 3))
    rows = [
        [2003, voter, position, code, f"Course: {code}"]
        for voter, positions in enumerate(lists)
        for code, position in enumerate(positions, start=1)
        if position
    ]
    write("ties.toml", "[applications]\nties = true")
    expected = ranked(write("a.csv", [[*HEADER, "name"], *rows]), "--config", "ties.toml", "--weighting", "all")
    assert (
        ranked(write(f"a.{ending}", f"# TITLE: 2003 Registration\n{names}{orders}"), "--weighting", "all") == expected
    )


def test_decimal_commas_in_a_matrix_and_the_setting_that_decides_doubt():
    assert ranked(write("m2016.csv", ";A;B\nA;-;1.200,5\nB;0,5;\n"), "--method", "row-sum")[0]["score"] == "1200"
    write("m2016.csv", "code;A;B\nA;0;1,200\nB;1;0\n")
    refuse("rank", "m2016.csv", saying=["m2016.csv", "'1,200'", "decimal ="])
    write("prefrank.toml", '[applications]\ndecimal = "."')
    assert ranked("m2016.csv", "--method", "row-sum")[0]["score"] == "1199"

"""A workbook reads as it looks, and rows that are not data are set aside."""

import io
import struct
import zipfile

import pytest

from prefrank.reading.files.formats.workbook_marks import read_marks
from support import HEADER, as_csv, drafted, list_rows, random_rows, ranked, refuse, scores, succeed, write
from support.forms import zipped
from support.layouts import THE_THREE, TWELVE, book, column_per_choice, counted, ranks, row_per_choice

WIDE = [[number or "applicant", *row] for number, row in enumerate(column_per_choice(TWELVE))]


def test_a_hidden_sheet_is_left_out_unless_it_is_named():
    final, draft = [HEADER, *list_rows({"AB": 10})], [HEADER, *list_rows({"BA": 20}, prefix="x")]
    write("a.xlsx", book(hidden=["draft"], final=final, draft=draft))
    assert drafted() == {"A": 0.5, "B": -0.5}
    assert "hidden sheet 'draft' was left out" in succeed("rank").stderr
    write("prefrank.toml", '[applications]\nsheet = "draft"')
    assert scores("a.xlsx") == {"B": 0.5, "A": -0.5}


def test_merged_cells_fill_their_range():
    rows = [["faculty", "field"], ["A", "Medicine"], ["B", ""], ["C", ""], ["D", "Law"], ["E", ""]]
    write("fac.xlsx", book(merged=["B2:B4", "B5:B6"], faculties=rows))
    write("prefrank.toml", '[[lookups]]\nfiles = "fac.xlsx"\nkey = "faculty"')
    assert set(scores(write("l.csv", [HEADER, *random_rows("ABCDE")]), "--field", "Medicine")) == set("ABC")


def test_a_header_in_two_rows():
    rows = [["applicant", "Choices", "", ""], ["", *WIDE[0][1:]], *WIDE[1:]]
    write("e_2024.xlsx", book(merged=["A1:A2", "B1:D1"], lists=rows))
    assert drafted() == THE_THREE


@pytest.mark.parametrize(
    ("rows", "total"),
    [
        (WIDE, ["Total", 12, 12, 12]),
        (WIDE, ["Összesen", 12, 12, 12]),
        (WIDE, ["", 12, 12, 12]),
        (WIDE, ["Fuente", "Ministerio", "", ""]),
        (column_per_choice(TWELVE), ["合計", 12, 12]),
        (counted(TWELVE), [12, "Celkem", "", ""]),
        (ranks(TWELVE), [17, 25, 30]),
        (row_per_choice(TWELVE), ["Suma", 36, ""]),
    ],
)
def test_a_total_is_set_aside_in_any_language(rows, total):
    write("e_2024.xlsx", book(lists=[*rows, total]))
    assert drafted() == THE_THREE
    assert f"row {len(rows) + 1} was set aside" in succeed("rank").stderr


@pytest.mark.parametrize("last", [["Total", 198, 72, ""], ["", 198, 72, ""], ["Source: the ministry", "", "", ""]])
def test_a_total_or_a_note_may_stand_under_the_years(last):
    rows = [
        [year, int(applicant[1:]), *rest] for year, applicant, *rest in list_rows({o: TWELVE.count(o) for o in TWELVE})
    ]
    write("a.csv", [HEADER, *rows, last])
    assert scores("a.csv") == THE_THREE
    assert "line 38 was set aside" in succeed("rank", "a.csv").stderr
    refuse("rank", write("a.csv", [HEADER, *rows, ["", 11, 4, "Delta"]]), saying=["line 38", "is not a year"])


@pytest.mark.parametrize("with_ids", [True, False])
def test_further_headers_are_set_aside(with_ids):
    further = [
        ["ID de respuesta", *(f"Su opción número {n}" for n in "123")],
        [f'{{"ImportId":"{n}"}}' for n in "x123"],
    ]
    rows = [WIDE[0], *further, *([f"R_{row[0]}", *row[1:]] for row in WIDE[1:])]
    write("survey_2024.csv", [row[0 if with_ids else 1 :] for row in rows])
    assert drafted() == THE_THREE
    assert succeed("rank").stderr.count("a further header") == 2


def test_an_applicant_with_rare_choices_at_either_end_is_kept():
    write("e_2024.csv", [WIDE[0], [77, "Rho", "Tau", "Phi"], *WIDE[1:], [78, "Chi", "Psi", ""]])
    assert len(drafted()) == 8


@pytest.mark.parametrize("word", ["Total", "Razem"])
def test_the_totals_of_a_matrix_are_set_aside(word):
    plain = scores(write("m2024.csv", "code,A,B,C\nA,0,30,40\nB,10,0,25\nC,5,15,0\n"))
    write("m2024.csv", f"code,A,B,C,{word}\nA,0,30,40,70\nB,10,0,25,35\nC,5,15,0,20\n{word},15,45,65,\n")
    assert drafted() == plain
    assert succeed("rank").stderr.count("holds totals") == 2


def test_a_column_of_remarks_beside_a_matrix_is_set_aside():
    plain = scores(write("m2024.csv", "code,A,B,C\nA,0,30,40\nB,10,0,25\nC,5,15,0\n"))
    assert scores(write("m2024.csv", "code,A,B,C,Remarks\nA,0,30,40,new in 2024\nB,10,0,25,\nC,5,15,0,ok\n")) == plain
    assert "'Remarks' was set aside" in succeed("rank", "m2024.csv").stderr
    refuse("rank", write("m2024.csv", "code,A,B,C\nA,0,30,x\nB,10,0,y\nC,5,15,z\n"), saying=["'x' is not a number"])


@pytest.mark.parametrize(
    ("name", "error"), [("a.xlsx", "#N/A"), ("a.csv", "#N/A"), ("a.csv", "#¡REF!"), ("a.csv", "#NV")]
)
def test_an_error_cell_stops_the_run(name, error):
    rows = [*WIDE[:3], [3, "Alpha", error, "Beta"], *WIDE[4:]]
    write("prefrank.toml", '[applications]\nyear = 2024\nchoices = "choice_{n}"')
    write(name, book(s=rows) if name == "a.xlsx" else rows)
    refuse("rank", name, saying=[name, " 4, column 'choice_2'", error, "formula"])


def test_marks_in_opendocument_and_binary_workbooks():
    spaces = 'xmlns:t="urn:oasis:names:tc:opendocument:xmlns:table:1.0" xmlns:c="urn:calc"'
    cells = '<t:table-cell t:number-rows-spanned="2" t:number-columns-repeated="2"/>'
    cells += '<t:table-cell c:value-type="error">#REF!</t:table-cell>'
    rows = f'<t:table-row t:number-rows-repeated="3"/><t:table-row>{cells}</t:table-row>'
    marks = read_marks(zipped({"content.xml": f'<d {spaces}><t:table t:name="s">{rows}</t:table></d>'}), ["s"])["s"]
    assert (marks.errors, marks.merged) == ({(3, 2): "#REF!"}, [((3, 0), (4, 0))])

    def record(kind, body):
        return (bytes([kind]) if kind < 128 else bytes([kind % 128 + 128, kind // 128])) + bytes([len(body)]) + body

    texts = b"".join(struct.pack("<I", len(text)) + text.encode("utf-16-le") for text in ("r1", "s"))
    sheet = record(0, struct.pack("<I", 3)) + record(3, struct.pack("<IIB", 2, 0, 23))
    members = {
        "xl/workbook.bin": record(156, bytes(8) + texts),
        "xl/_rels/workbook.bin.rels": '<r><l Id="r1" Target="worksheets/s.bin"/></r>',
        "xl/worksheets/s.bin": sheet + record(176, struct.pack("<4I", 3, 4, 0, 0)),
    }
    assert read_marks(zipped(members), ["s"])["s"] == marks


@pytest.mark.parametrize("name", ["a.xls", "a.csv", "a.parquet", "a.dta"])
def test_a_file_is_read_by_what_it_is(name):
    rows = [HEADER, *random_rows("ABC")]
    expected = ranked(write("plain.txt", rows))
    for content in (as_csv(rows, "\t"), book(lists=rows)):
        assert ranked(write(name, content)) == expected


def test_files_that_were_joined_with_their_marks_read_as_one():
    parts = [as_csv([HEADER, *random_rows("ABC", year)]) for year in (2015, 2016)]
    expected = ranked(write("plain.txt", parts[0] + parts[1]))
    assert ranked(write("a.csv", b"".join(part.encode("utf-8-sig") for part in parts))) == expected


@pytest.mark.parametrize("command", ["init", "rank"])
def test_a_missing_header_is_named_and_no_cell_is_shown(command):
    write("a-2016.csv", list_rows({"AB": 3}, prefix="PERSON-ID-"))
    assert "PERSON" not in refuse(command, "a-2016.csv", saying=["a-2016.csv", "header is missing"]).stderr


@pytest.mark.parametrize("row", [[13, '=TRIM("Alpha")', "Beta", ""], ["=A13+1", "=B13", "=C13", ""]])
def test_a_formula_that_was_never_calculated_stops_the_run_but_one_that_gave_no_text_does_not(row):
    write("prefrank.toml", '[applications]\nchoices = "choice_{n}"')
    content = book(s=[*WIDE, row])
    refuse("rank", write("a2016.xlsx", content), saying=["row 14, column", "never calculated", "save it"])
    with zipfile.ZipFile(io.BytesIO(content)) as saved:
        write("a2016.xlsx", zipped({n: saved.read(n).replace(b'"><f>', b'" t="str"><f>') for n in saved.namelist()}))
    assert scores() == THE_THREE


def test_an_old_workbook_that_only_calamine_can_read(shared):
    folder = shared.parent / "cases" / "reading" / "xls-xlrd-refuses"
    assert [(row["code"], row["applicants"]) for row in ranked(folder)] == [("3", "30"), ("2", "30"), ("1", "30")]

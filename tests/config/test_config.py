"""What `prefrank.toml` can say, and how its mistakes are reported."""

import pytest

import prefrank
from support import HEADER, frame, list_rows, random_rows, ranked, refuse, succeed, write


def test_all_mistakes_are_reported_at_once_with_their_lines():
    lines = [
        'min_applicants = "ten"',
        "[applications]",
        'aplicant = "id"',
        'choices = "choice"',
        "round_counts_to = 5",
        "[[lookups]]",
        'files = "a.csv"',
        "[levels.data]",
        "[levels.programme]",
        'within = "uni"',
        "[sorce]",
    ]
    write("prefrank.toml", "\n".join(lines))
    saying = [
        "prefrank.toml has 8 mistakes",
        "line 1: min_applicants: give a whole number",
        "line 3: applications.aplicant: unknown key. Did you mean 'applicant'?",
        "line 4: applications.choices: put {n}",
        "line 5: applications.round_counts_to: unknown key. It belongs at the top",
        "line 6: lookups.key: this key is needed",
        "line 8: levels.data: the site already has",
        "line 10: levels.programme.within: there is no [levels.uni]",
        "line 11: sorce: unknown key. Did you mean 'source'?",
    ]
    refuse("rank", saying=saying)


def test_a_newer_format_asks_for_an_upgrade():
    write("prefrank.toml", "format = 2\nnovelty = true")
    refuse("rank", saying=["Upgrade prefrank-site"])


def test_all_missing_columns_are_reported_at_once():
    write("prefrank.toml", '[applications]\napplicant = "aplicant"\n[levels.faculty]\nname = "title"')
    refuse("rank", write("a.csv", [HEADER, *random_rows("AB")]), saying=["'aplicant'", "'title'", "a.csv"])


def test_patterns_resolve_against_data_else_against_the_config():
    write("project/prefrank.toml", '[applications]\nfiles = "rows*.csv"')
    write("project/rows.csv", [HEADER, *random_rows("AB")])
    write("other/ROWS-new.csv", [HEADER, *random_rows("XY")])
    assert {row["code"] for row in ranked("--config", "project/prefrank.toml")} == {"A", "B"}
    assert {row["code"] for row in ranked("other", "--config", "project/prefrank.toml")} == {"X", "Y"}


def test_lookups_chain_and_change_by_year():
    write("a.csv", [[*HEADER[:3], "programme"], *list_rows({"PQ": 1}, 2015), *list_rows({"PQ": 1}, 2016)])
    write("programmes.csv", "year,code,faculty\n2015,P,F\n2015,Q,G\n2016,P,G\n2016,Q,F\n")
    write("faculties.csv", "faculty,name\nF,Law\nG,Arts\n")
    write(
        "prefrank.toml",
        '[[lookups]]\nfiles = "programmes.csv"\nkey = "code"\nmatches = "programme"\n'
        '[[lookups]]\nfiles = "faculties.csv"\nkey = "faculty"\n[levels.faculty]',
    )
    assert [row["name"] for row in ranked("--min-applicants", 1)] == ["Law", "Arts", "Arts", "Law"]


def test_a_prefix_tells_two_lookups_apart():
    write("one.csv", "faculty,name,institution\nA,Law,U\nB,Arts,V\n")
    write("two.csv", "institution,name\nU,North\nV,South\n")
    lookups = '[[lookups]]\nfiles = "one.csv"\nkey = "faculty"\n[[lookups]]\nfiles = "two.csv"\nkey = "institution"\n'
    write("a.csv", [HEADER, *list_rows({"AB": 10})])
    write("prefrank.toml", lookups + '[levels.institution]\nname = "name"')
    refuse("rank", saying=["both have a column 'name'", "prefix"])
    write("prefrank.toml", lookups + 'prefix = "uni."\n[levels.institution]\nname = "uni.name"')
    assert [row["name"] for row in ranked()] == ["North", "South"]


def test_an_object_may_be_keyed_by_several_columns_or_any_column():
    rows = [[2016, "a", 1, "A/B", "C"], [2016, "a", 2, "A", "B/C"], [2016, "a", 3, "A", "C"]]
    config = write("c.toml", '[levels.offer]\ncode = ["faculty", "course"]')
    assert len(prefrank.rank(frame(rows, "course"), config=config)) == 3
    assert len(prefrank.rank(frame(rows, "course"), level="programme")) == 3
    by_city = prefrank.matrix(frame(rows, "city"), level="city")
    assert by_city.to_dict("index") == {"B/C": {"B/C": 0, "C": 0}, "C": {"B/C": 1, "C": 0}}


def test_a_segment_is_derived_afresh_from_its_rows():
    rows = [[*row, "state" if number % 4 else "self"] for number, row in enumerate(random_rows("ABCD"))]
    write("prefrank.toml", '[segments.state]\nkeep = { financing = "State" }')
    write("all.csv", [[*HEADER, "financing"], *rows])
    write("part.csv", [[*HEADER, "financing"], *(row for row in rows if row[4] == "state")])
    options = ["--weighting", "all", "--intervals"]
    assert ranked("all.csv", "--segment", "state", *options) == ranked("part.csv", *options)
    refuse("rank", "all.csv", "--segment", "stat", saying=["Did you mean 'state'"])


def test_a_filter_value_that_no_row_has_is_pointed_out():
    write("prefrank.toml", '[applications]\nkeep = { faculty = "Z" }')
    refuse(
        "rank",
        write("a.csv", [HEADER, *random_rows("AB")]),
        saying=["names 'Z'", "holds 'A', 'B'", "every row"],
    )


def test_an_object_may_be_in_several_fields():
    write("fields.csv", "faculty,field\nA,Law\nB,Law\nB,Arts\nC,Arts\n")
    write("prefrank.toml", '[[lookups]]\nfiles = "fields.csv"\nkey = "faculty"')
    write("a.csv", [HEADER, *list_rows({"ABC": 10})])
    assert [row["code"] for row in ranked("--field", "law")] == ["A", "B"]
    assert [row["code"] for row in ranked("--field", "Arts")] == ["B", "C"]
    refuse("rank", "--field", "Art", saying=["Did you mean 'Arts'"])


def test_renames_follow_their_chain_in_every_year():
    write("a.csv", [HEADER, *list_rows({"AX": 10}, 2014), *list_rows({"BX": 10}, 2015), *list_rows({"CX": 10})])
    write("prefrank.toml", '[[renames]]\nold = "A"\nnew = "B"\n[[renames]]\nold = "B"\nnew = "C"')
    assert [(row["code"], row["name"]) for row in ranked()[::2]] == [("C", "A"), ("C", "B"), ("C", "C")]


def test_a_merger_applies_from_its_year_before_repeats_are_dropped():
    write("a.csv", [HEADER, *list_rows({"AXB": 10}, 2015), *list_rows({"AXB": 10}, 2016)])
    write("prefrank.toml", '[[mergers]]\nold = ["A", "B"]\nnew = "M"\nname = "Merged"\nyear = 2016')
    rows = [(row["name"], row["comparisons"]) for row in ranked()]
    assert rows == [("A", "20"), ("X", "20"), ("B", "20"), ("Merged", "10"), ("X", "10")]


@pytest.mark.parametrize(("second", "saying"), [(("B", "A"), "in a circle"), (("A", "C"), "to both")])
def test_impossible_renames(second, saying):
    write("prefrank.toml", "".join(f'[[renames]]\nold = "{a}"\nnew = "{b}"\n' for a, b in [("A", "B"), second]))
    refuse("rank", write("a.csv", [HEADER, *random_rows("AB")]), saying=[saying])


def test_a_mistyped_old_code_is_pointed_out():
    write("prefrank.toml", '[[renames]]\nold = "Q"\nnew = "B"')
    assert "'Q'" in succeed("check", write("a.csv", [HEADER, *random_rows("AB")])).stderr


def test_runs_of_years_share_what_is_said_once():
    write(
        "a.csv",
        [
            ["year", "id", "c1", "c2", "d1", "d2"],
            *([y, n, "A", "B", "B", "A"] for y in (2015, 2016, 2017) for n in range(10)),
        ],
    )
    shared = '[[applications]]\napplicant = "id"\n'
    write(
        "prefrank.toml",
        shared
        + '[[applications]]\nyears = "-2015"\nchoices = "c{n}"\n[[applications]]\nyears = 2016\nchoices = "d{n}"',
    )
    assert [(row["year"], row["code"]) for row in ranked("a.csv")[::2]] == [("2015", "A"), ("2016", "B")]
    assert "2017, which no [[applications]] covers" in succeed("rank", "a.csv").stderr


@pytest.mark.parametrize(
    ("text", "saying"),
    [
        ('[[applications]]\nyears = "2015-"\n[[applications]]\nyears = 2016', "two entries cover 2016"),
        ("[[applications]]\n[[applications]]", "only one entry may lack `years`"),
        ('[[applications]]\nyears = "recent"', "line 2: applications.years: give a year"),
        ('[applications]\nderive.x = { column = "y", pattern = "id_*" }', "round brackets"),
        ('[applications]\nderive.x = { colunm = "y" }', "Did you mean 'column'"),
        ('[[lookups]]\nname = "x"\nyears = 2016\nfiles = "a.csv"', "needs `files` and `key`"),
    ],
)
def test_mistakes_in_runs_and_derived_columns(text, saying):
    write("prefrank.toml", text)
    refuse("rank", saying=[saying])


def test_a_derived_column_serves_as_a_level_a_field_and_a_filter():
    write("a.csv", [HEADER, *list_rows({("6121A1", "6121A2", "6121B1", "6531B2", "X"): 10})])
    derive = 'derive.field = { column = "faculty", pattern = "????(?)*" }\n'
    derive += 'derive.kind = { column = "faculty", pattern = "(????)*" }'
    write("prefrank.toml", f"[applications]\n{derive}\nkeep = {{ kind = 6121 }}")
    assert [row["code"] for row in ranked("a.csv", "--field", "A")] == ["6121A1", "6121A2"]
    assert [row["code"] for row in ranked("a.csv", "--level", "field")] == ["A", "B"]
    assert "does not fit 1 value of 'faculty': 'X'" in succeed("rank", "a.csv").stderr

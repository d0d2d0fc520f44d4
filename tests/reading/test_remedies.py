"""What the reader does on a likelihood can be undone, and what it suspects acted on, by following its message."""

import random
from collections import Counter
from itertools import permutations

import pytest

from support import HEADER, list_rows, random_rows, ranked, refuse, run, scores, succeed, write
from support.layouts import TWELVE, book, column_per_choice, ranks
from support.ledger import configure, follow, read_lists, survey

CHOICES = {"choices": "choice_{n}"}


def lists_among(objects, size, seed=0, lengths=(3,)):
    chance, codes = random.Random(seed), [f"F{number}" for number in range(objects)]
    liked = lambda: sorted(codes, key=lambda code: chance.expovariate(1 / (1 + codes.index(code))))  # noqa: E731
    return [tuple(liked()[: chance.choice(lengths)]) for _ in range(size)]


def warned():
    return succeed("rank", "--min-applicants", 1).stderr


def test_a_list_that_equals_the_header_counts():
    configure(ranks="*")
    write("a2016.csv", "1,2,3\n" + "1,2,3\n3,1,2\n" * 5 + "2,1,3\n" * 20)
    assert read_lists()["1", "2", "3"] == 5


def test_a_numeric_header_that_no_list_resembles_is_a_header_unless_the_config_says_otherwise():
    configure(ranks="*")
    write("a2016.csv", "4,5,6\n" + "1,2,3\n3,1,2\n" * 3 + "4,5,6\n" + "2,1,3\n" * 4)
    assert read_lists().total() == 10
    follow(warned())
    assert read_lists().total() == 11


@pytest.mark.parametrize("order", [list, reversed])
def test_a_count_that_equals_the_sum_of_the_others_is_no_total(order):
    configure(whole_list="order", count="n")
    rows = [["A;B;C", 40], ["A;C;B", 12], ["B;A;C", 10], ["B;C;A", 9], ["C;A;B", 6], ["C;B;A", 3]]
    write("a2016.csv", [["order", "n"], *order(rows)])
    assert (read_lists().total(), warned()) == (80, "")
    write("a2016.csv", [["order", "n"], *order(rows), ["Total", 80]])
    assert read_lists().total() == 80


@pytest.mark.parametrize(("place", "kind"), [(0, "further header"), (12, "total")])
def test_a_row_that_was_taken_for_a_stray_comes_back(place, kind):
    configure(**CHOICES)
    header, *rows = ([number or "applicant", *row] for number, row in enumerate(column_per_choice(TWELVE)))
    rows.insert(place, ["guest", "Rho", "Tau", "Phi"])
    write("a2016.csv", [header, *rows])
    assert f"line {place + 2} was set aside: it looks like a {kind}" in warned()
    follow(warned())
    assert read_lists()["Rho", "Tau", "Phi"] == 1


def test_an_object_that_adds_up_the_others_of_a_matrix_comes_back():
    write("m2016.csv", "code,A,B,C\nA,0,3,3\nB,2,0,2\nC,2,3,0\n")
    follow(succeed("rank", "m2016.csv").stderr)
    assert set(scores()) == set("ABC")


def test_a_hidden_sheet_can_be_read_beside_the_others():
    sheets = {"main": [HEADER, *list_rows({"AB": 3})], "late": [HEADER, *list_rows({"BA": 2}, prefix="x")]}
    write("a.xlsx", book(hidden=["late"], **sheets))
    follow(succeed("rank", "a.xlsx").stderr)
    assert read_lists() == {("A", "B"): 3, ("B", "A"): 2}


def test_a_sheet_under_older_headers_is_named_and_both_remedies_work():
    old = [["Student", "Priority", "Faculty"], *(row[1:] for row in list_rows({"BA": 3}))]
    write("a.xlsx", book(**{"2015": old, "2016": [HEADER[1:], *(row[1:] for row in list_rows({"AB": 3}))]}))
    message = succeed("rank", "a.xlsx").stderr
    assert "sheet '2015' was left out" in message
    follow(message)
    assert warned() == ""
    dated = 'years = 2015\nsheet = "2015"\napplicant = "Student"\nposition = "Priority"'
    write("prefrank.toml", f'[[applications]]\nfiles = "a.xlsx"\n[[applications]]\n{dated}')
    assert ([row["code"] for row in ranked()], warned()) == (list("BAAB"), "")


@pytest.mark.parametrize(
    ("settings", "rows"),
    [(CHOICES, column_per_choice(TWELVE)), ({"whole_list": "prefs"}, [["prefs"], *([";".join(o)] for o in TWELVE)])],
)
def test_a_code_book_is_not_read_as_lists(settings, rows):
    configure(**settings)
    legend = [["column", "meaning"], *([name, f"what {name} holds"] for name in [*rows[0], "sex", "town", "born"])]
    write("a2016.xlsx", book(data=rows, legend=legend))
    assert read_lists() == Counter(TWELVE)
    assert "sheet 'legend' was left out" in warned()


def test_a_small_sheet_that_resembles_an_extract_is_read_until_the_config_says_otherwise():
    city = lists_among(30, 1500, lengths=(1, 2, 3, 4))
    common = [order for order, count in Counter(city).items() if count > 4]
    write("city2016.csv", column_per_choice(city))
    write("village2016.csv", column_per_choice([*common[:30], *common[:15]]))
    configure(**CHOICES)
    message, both = warned(), read_lists().total()
    assert (both > 1530, "village2016.csv was read, though it resembles" in message) == (True, True)
    follow(message, 1)
    assert (read_lists().total(), "resembles" in warned()) == (both, False)
    follow(message, 0)
    assert read_lists().total() == 1500


@pytest.mark.parametrize("pick", [slice(None), slice(40), slice(-40, None), slice(None, None, 3)])
def test_a_copy_or_an_extract_is_left_out_until_the_config_says_otherwise(pick):
    lists = lists_among(12, 150)
    configure(**CHOICES, anonymous="unknown")
    write("all2016.csv", column_per_choice(lists))
    write("other2016.csv", column_per_choice(lists[pick]))
    assert read_lists() == Counter(lists)
    follow(warned())
    assert read_lists() == Counter(lists + lists[pick])
    configure(**CHOICES, anonymous="unknown")
    for name, own in (("all", lists), ("other", lists[pick])):
        rows = enumerate(column_per_choice(own))
        write(f"{name}2016.csv", [[f"{name}{n}" if n else "applicant", *row] for n, row in rows])
    assert read_lists() == Counter(lists + lists[pick])


@pytest.mark.parametrize(
    ("objects", "is_shuffled", "has_times"),
    [(12, False, False), (12, True, False), (4, True, False), (2, False, False), (2, True, True)],
)
def test_a_near_copy_stops_the_run_and_both_answers_work(objects, is_shuffled, has_times):
    header, *rows = column_per_choice(lists_among(objects, 120))
    rows = [[*row, f"10:{n // 60:02}:{n % 60:02}" * has_times] for n, row in enumerate(rows)]
    edited = [*rows[:50], [rows[50][1], rows[50][0], *rows[50][2:]], *rows[51:]]
    write("a2016.csv", [[*header, "sent"], *rows])
    write("a2016 (copy).csv", [[*header, "sent"], *(random.Random(1).sample(edited, 120) if is_shuffled else edited)])
    configure(**CHOICES)
    message = refuse("rank", saying=["a2016 (copy).csv shares nearly all its rows with a2016.csv"]).stderr
    for answer, applicants in enumerate([120, 240]):
        follow(message, answer)
        assert read_lists().total() == applicants


def test_a_near_copy_with_ids_in_any_order_names_both_files_and_can_be_left_out():
    rows = random_rows("ABCD")
    edited = [[*rows[0][:3], "Z"], *rows[1:]]
    write("a.csv", [HEADER, *rows])
    write("a copy.csv", [HEADER, *random.Random(0).sample(edited, len(edited))])
    configure()
    message = refuse("rank", saying=["a copy.csv was read, though it resembles a copy or an extract of a.csv"]).stderr
    follow(message)
    assert read_lists() == read_lists("a.csv")


@pytest.mark.parametrize("objects", [2, 3, 4, 6])
def test_strangers_with_few_kinds_of_lists_are_no_copies(objects):
    configure(**CHOICES)
    for number, size in enumerate([400, 401, 399, 30, 3, 1]):
        lists = lists_among(objects, size, seed=number)
        write(f"school{number}_2016.csv", column_per_choice(sorted(lists) if objects % 2 else lists))
    assert read_lists().total() == 1234


def answers(layout):
    """Returns the settings and the rows. The second of 13 applicants answers again, with a shorter list."""
    sent = [*enumerate([*TWELVE, ("Rho", "Alpha")]), (12, ("Gamma",)), (1, ("Gamma", "Beta"))]
    if layout == "position":
        return {}, [HEADER, *([2016, who, n, code] for who, order in sent for n, code in enumerate(order, 1))]
    lists = [order for _, order in sent]
    header, *rows = column_per_choice(lists) if layout == "choices" else ranks(lists, lambda n: str(5 - n), "{}")
    settings = CHOICES if layout == "choices" else {"ratings": "*"}
    return settings, [["applicant", *header], *([who, *row] for (who, _), row in zip(sent, rows, strict=True))]


@pytest.mark.parametrize("layout", ["position", "choices", "ratings"])
def test_of_several_answers_under_one_id_the_last_or_the_first_counts(layout):
    settings, rows = answers(layout)
    configure(**settings)
    write("a2016.csv", rows)
    follow(run("rank").stderr)
    assert read_lists() == Counter([TWELVE[0], *TWELVE[2:], ("Gamma",), ("Gamma", "Beta")])
    assert "Rho" not in succeed("rank").output
    configure(**settings, repeated="first")
    assert read_lists() == Counter([*TWELVE, ("Rho", "Alpha")])


def test_keeping_the_last_answer_leaves_rows_in_any_order_alone():
    rows = random_rows("ABCD")
    expected = read_lists(write("a.csv", [HEADER, *rows]))
    configure(repeated="last")
    assert read_lists(write("a.csv", [HEADER, *random.Random(0).sample(rows, len(rows))])) == expected


@pytest.mark.parametrize("spell", ["S{}@x.example".format, "2016{:04}".format])
def test_addresses_that_recur_are_pointed_out_and_both_answers_work(spell):
    header, *rows = column_per_choice([*TWELVE * 2, ("Gamma", "Beta")])
    senders = [*map(spell, range(23)), "", spell(0).lower()]
    write("a2016.csv", [["sender", *header], *([who, *row] for who, row in zip(senders, rows, strict=True))])
    configure(**CHOICES)
    message = warned()
    assert (read_lists().total(), spell(0).lower() in message.lower()) == (25, False)
    follow(message, 1)
    assert warned() == ""
    follow(message, 0)
    assert read_lists() == Counter([*(TWELVE * 2)[1:], ("Gamma", "Beta")])


@pytest.mark.parametrize("layout", ["choices", "whole_list", "position"])
@pytest.mark.parametrize(
    ("prefix", "filler"),
    [("F", "keine Angabe"), ("F", "無回答"), ("F", "0"), ("F", "-"), ("1", "999"), ("1", "-2"), ("1", "NA")],
)
def test_a_code_for_no_answer_is_told_by_how_it_behaves(layout, prefix, filler):
    lists = [tuple(code.replace("F", prefix) for code in order) for order in lists_among(8, 60, lengths=(1, 2, 3, 4))]
    filled = [(*order, *[filler] * (4 - len(order))) for order in lists]
    settings, rows = {
        "choices": (CHOICES, column_per_choice(filled)),
        "whole_list": ({"whole_list": "prefs"}, [["prefs"], *([";".join(order)] for order in filled)]),
        "position": ({}, [HEADER, *list_rows(Counter(filled))]),
    }[layout]
    write("a2016.csv", rows)
    configure(**settings, unused=[])
    assert "no answer" not in warned()
    configure(**settings, unused="x")
    assert read_lists() == Counter(filled)
    follow(warned())
    assert (read_lists(), "no answer" in warned()) == (Counter(lists), False)


def test_a_word_that_only_ever_ends_a_list_and_its_rarer_twin_are_pointed_out():
    lists = [(*order, "undervote")[:3] for order in lists_among(8, 80, lengths=(2, 3))] + [("overvote", "F1", "F2")]
    write("a2016.csv", column_per_choice(lists))
    configure(**CHOICES)
    assert 'unused = ["overvote", "undervote"]' in warned()


@pytest.mark.parametrize(
    "lists",
    [
        [(*order, "Worst") for order in permutations("ABC")] * 20,
        [*lists_among(8, 100), *[("F1", "F2", "Rare")] * 5],
        [tuple(code[1:] for code in order) for order in lists_among(8, 100)],
    ],
    ids=["always last", "rare and last", "coded 0"],
)
def test_an_object_is_not_taken_for_no_answer(lists):
    write("a2016.csv", column_per_choice(lists))
    configure(**CHOICES)
    assert warned() == ""


@pytest.mark.parametrize(
    ("key", "blanks"),
    [("ratings", [blank]) for blank in ("-999", "99", "9", "-1", "NA")]
    + [("ratings", ["-9", "98", "99"]), *(("ranks", [blank]) for blank in ("99", "0", "NaN", "-1"))],
)
def test_a_rank_or_rating_for_no_answer_is_pointed_out(key, blanks):
    lists, chance = lists_among(5, 60, lengths=(2, 3, 5)), random.Random(0)
    header, *rows = ranks(lists, str if key == "ranks" else lambda n: str(6 - n), "{}")
    write("a2016.csv", [header, *([cell or chance.choice(blanks) for cell in row] for row in rows)])
    configure(**{key: "*"})
    follow(run("rank").stderr)
    assert (read_lists(), warned()) == (Counter(lists), "")


@pytest.mark.parametrize(
    "scale", [range(-2, 3), range(-3, 4), range(11), [1, 2, 4, 8, 16], [0, 0.5, 1], range(1, 10), range(0, 101, 10)]
)
def test_an_ordinary_scale_is_not_doubted(scale):
    chance = random.Random(0)
    write("a2016.csv", [list("ABCD"), *(chance.choices(scale, k=4) for _ in range(60))])
    configure(ratings="*")
    assert warned() == ""


@pytest.mark.parametrize("large", ["2,000", "2.000", "2 000", "2\u202f000", "2'000", "2,000.00"])
def test_thousands_marks_in_a_count(large):
    configure(**CHOICES, count="n")
    rows = [[large, "A", "B"], [640, "B", "A"], [20, "A", "C"], [3, "C", "B"], ["2,663", "Total", ""]]
    write("a2016.csv", [["n", "choice_1", "choice_2"], *rows])
    assert read_lists().total() == 2663


@pytest.mark.parametrize(
    ("counts", "before", "after"), [(["1.234", "2.125"], None, 3359), (["2.000", "3.000"], 5, 5000)]
)
def test_a_mark_that_nothing_explains_is_settled_by_decimal(counts, before, after):
    configure(**CHOICES, count="n")
    write("a2016.csv", [["n", "choice_1", "choice_2"], [counts[0], "A", "B"], [counts[1], "B", "A"]])
    result = run("rank")
    assert (None if result.exit_code else read_lists().total(), "line 2, column 'n'" in result.stderr) == (before, True)
    follow(result.stderr)
    assert read_lists().total() == after


def test_two_columns_for_one_object_are_an_error_only_if_a_row_fills_both():
    configure(ranks="*")
    assert read_lists(write("a2016.csv", "A,B,A\n1,2,\n,1,2\n")) == {("A", "B"): 1, ("B", "A"): 1}
    refuse("rank", write("a2016.csv", "A,B,A\n1,2,\n3,1,2\n"), saying=["line 3", "'A' twice"])


def test_names_with_many_spellings_are_used_once_the_config_names_them():
    rows = [
        [*row, f"{row[3]} ({['day', 'day', 'evening', 'weekend', 'online'][n % 5]})"]
        for n, row in enumerate(list_rows({"AB": 50}))
    ]
    assert (
        'set name = "name" under [levels.faculty]' in succeed("rank", write("a.csv", [[*HEADER, "name"], *rows])).stderr
    )
    write("prefrank.toml", '[levels.faculty]\nname = "name"')
    assert list(scores()) == ["A (day)", "B (day)"]
    write("a.csv", [[*HEADER, "name"], *([*row[:4], f"Pupil {row[1]}"] for row in rows)])
    assert "Pupil" not in succeed("rank").output


def test_a_further_column_that_describes_applicants_is_not_shown():
    rows = list_rows({"AB": 12, "AC": 1})
    write(
        "a.csv", [[*HEADER, "mail", "town"], *([*r, f"{r[1]}@x", "Eger" * (r[3] == "A" or r[1] == "a0")] for r in rows)]
    )
    write("prefrank.toml", '[levels.faculty]\nshow = { Mail = "mail", Town = "town" }')
    details = [[value for _, value in entry.details] for entry in survey().years[0].rosters["faculty"].entries]
    assert details == [["", "Eger"], ["", ""], ["", ""]]


def test_a_mistyped_level_in_a_split_is_an_error():
    write("prefrank.toml", '[[splits]]\ncode = "A"\nyear = 2016\nlevel = "facluty"')
    refuse("check", write("a.csv", [HEADER, *random_rows("ABC")]), saying=["split of 'A'", "Did you mean 'faculty'"])


def test_data_above_the_header_is_pointed_out_and_can_be_read():
    rows = list_rows({"AB": 6})
    assert "4 rows above the header (line 5)" in succeed("rank", write("a.csv", [*rows[:4], HEADER, *rows[4:]])).stderr
    configure(columns=HEADER)
    assert (read_lists().total(), warned()) == (6, "")


@pytest.mark.parametrize("odd", ["Law.", "\uff2c\uff41\uff57"])
def test_a_code_that_is_nearly_anothers_is_pointed_out_and_can_be_joined(odd):
    write("a.csv", [HEADER, *list_rows({("Law", "Arts"): 5, (odd, "Arts"): 1})])
    assert f"[[renames]] with one as `old` and the other as `new`: ['Law', {odd!r}]" in succeed("rank", "a.csv").stderr
    write("prefrank.toml", f'[[renames]]\nold = "{odd}"\nnew = "Law"')
    assert read_lists() == {("Law", "Arts"): 6}

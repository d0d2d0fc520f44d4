"""Every row is used or set aside for one named reason, and good lists come back whole."""

import random
from collections import Counter
from pathlib import Path

import pytest

from prefrank.reading.ledger import Fate
from support import HEADER, list_rows, refuse, succeed, write
from support.layouts import FORMATS, book, save
from support.ledger import configure, lists_of, read_lists, survey

CODES = [
    ["1", "2", "3"],
    ["0", "7", "12", "40", "007"],
    ["Law", "Arts"],
    ["Total", "NA", "St. Mary's", "a b", "X-1", "9"],
]
ODD_IDS = ["o'clock", "Total", "sea-green jay", "007", "7", "id", "Ünal", "a@b.example", "#4", "x y z"]
SEEDS = 3
LAYOUTS = ["position", "choices", "ranks", "ratings", "whole_list", "count"]


def written(layout, lists, codes, ids):
    """Returns the settings, the header, and the rows of each list."""
    width = range(len(codes))
    choices = [f"choice_{n + 1}" for n in width]

    def padded(order):
        return [*order, *[""] * (len(codes) - len(order))]

    def placed(order, spell):
        return [spell(order.index(code)) if code in order else "" for code in codes]

    settings, header, rows = {
        "position": ({}, ["position", "faculty"], lambda o: [[str(n), code] for n, code in enumerate(o, 1)]),
        "choices": ({"choices": "choice_{n}"}, choices, lambda o: [padded(o)]),
        "ranks": ({"ranks": "*"}, codes, lambda o: [placed(o, lambda n: str(n + 1))]),
        "ratings": ({"ratings": "*"}, codes, lambda o: [placed(o, lambda n: str(len(codes) - n))]),
        "whole_list": ({"whole_list": "prefs"}, ["prefs"], lambda o: [[";".join(o)]]),
        "count": ({"choices": "choice_{n}", "count": "n"}, ["n", *choices], lambda o: [[str(lists[o]), *padded(o)]]),
    }[layout]
    orders = list(lists if layout == "count" else lists.elements())
    if ids is None:
        return settings, header, [rows(order) for order in orders]
    return (
        settings,
        ["applicant", *header],
        [[[who, *row] for row in rows(o)] for o, who in zip(orders, ids, strict=False)],
    )


def random_lists(chance, codes, size):
    kinds = [tuple(chance.sample(codes, chance.randint(1, len(codes)))) for _ in range(chance.choice([1, 3, 200]))]
    return Counter(chance.choices([*kinds, tuple(codes)], k=size))


def random_ids(chance, size):
    plain = chance.choice([str, "R_{}x".format, lambda n: "".join("abcdefghij"[int(d)] for d in str(n)) + " fox"])
    ids = [plain(100 + number) for number in range(size)]
    for place, odd in zip([0, -1, size // 2], chance.sample(ODD_IDS, chance.randint(0, 3)), strict=False):
        ids[place] = odd
    return ids


@pytest.mark.parametrize("ending", FORMATS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_awkward_but_legal_lists_come_back_whole(layout, ending):
    for seed in range(SEEDS):
        chance = random.Random(f"{layout}{ending}{seed}")
        # A variable of Stata's, SPSS's or SAS's must be named like a word.
        is_limited = layout in ("ranks", "ratings") and ending in ("dta", "sav", "xpt")
        codes = CODES[2] if is_limited else chance.choice(CODES)
        sizes = chance.sample([1, 4, 7, 30, 150], chance.randint(1, 3))
        ids = random_ids(chance, sum(sizes)) if layout == "position" or chance.random() < 0.6 else None
        expected = Counter()
        for number, size in enumerate(sizes):
            lists = random_lists(chance, codes, size)
            settings, header, rows = written(layout, lists, codes, ids and ids[sum(sizes[:number]) :])
            chance.shuffle(rows)
            write(f"{seed}/.keep", "")
            save(f"{seed}/school{number}_2016.{ending}", [header, *(row for own in rows for row in own)])
            expected += lists
        configure(**settings)
        dataset = survey(str(seed))
        assert dataset.faults == [], seed
        assert [account.set_aside for account in dataset.ledger.accounts] == [{}] * len(sizes), seed
        assert lists_of(dataset.years[0]) == expected, seed


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_with_random_faults_the_ledger_still_adds_up(layout, ending):
    for seed in range(SEEDS):
        chance, codes = random.Random(f"{layout}{ending}{seed}"), ["Law", "Arts", "Music", "Design"]
        lists = random_lists(chance, codes, 40) + Counter({tuple(codes[n:] + codes[:n]): 2 for n in range(4)})
        settings, header, by_list = written(layout, lists, codes, [f"s{n}" for n in range(48)])
        header, good = [*header, "round"], [[*row, "main"] for own in by_list for row in own]
        faults = {
            Fate.BLANK: lambda row: [" "] * len(row),
            Fate.HEADER_AGAIN: lambda _, header=header: header,
            Fate.REPEATED: lambda row: row,
            Fate.FILTERED: lambda row: ["s98", *row[1:-1], "late"],
            Fate.INCOMPLETE: lambda row: ["", *row[1:]],
            Fate.EXCLUDED: lambda row: ["s99", *row[1:]],
        }
        rows = [(Fate.USED, row) for row in good]
        for fate in chance.choices(list(faults), k=chance.randint(1, 12)):
            rows.insert(chance.randint(2, len(rows) - 2), (fate, faults[fate](good[0])))
        write(f"{seed}/.keep", "")
        titles = [["A title", *[""] * (len(header) - 1)]] * chance.randint(0, 2)
        table = [*titles, header, *(row for _, row in rows)]
        for name in ["a", "a copy"][: chance.randint(1, 2)]:
            write(f"{seed}/{name} 2016.{ending}", table if ending == "csv" else book(lists=table))
        configure(**settings, incomplete="skip")
        text = Path("prefrank.toml").read_text()
        write("prefrank.toml", f'exclude_file = "left.txt"\n{text}keep = {{ round = "main" }}')
        write("left.txt", "s99")
        dataset = survey(str(seed))
        assert (dataset.faults, lists_of(dataset.years[0])) == ([], lists)
        planted = {fate: [n for n, (own, _) in enumerate(rows, len(titles) + 2) if own == fate] for fate in faults}
        planted[Fate.ABOVE_HEADER] = list(range(1, len(titles) + 1))
        (original,) = (account for account in dataset.ledger.accounts if "copy" not in account.sheet)
        assert {f: list(lines) for f, lines in original.places.items()} == {f: n for f, n in planted.items() if n}
        assert sum(account.used for account in dataset.ledger.accounts) == len(good)
        for account in dataset.ledger.accounts:
            assert account.rows == len(table) - 1 == account.used + sum(account.set_aside.values())


def test_check_prints_the_ledger_and_verbose_gives_places_but_no_id():
    rows = list_rows({"AB": 12}, prefix="SECRET")
    write("data/a.csv", [["A title"], HEADER, *rows[:4], [], [], *rows[4:], rows[0]])
    write("data/notes.csv", "topic,remark\nfees,none\n")
    write("data/m2015.csv", "code,A,B,Sum\nA,0,20,20\nB,5,0,5\nSum,5,20,25\n")
    write("data/p2014.soi", "# DATA TYPE: soi\n12: 1,2\n3: 2,1\n0: 2\n4:\n")
    result = succeed("check", "data", "--verbose")
    for line in (
        "a.csv, 2016: 28 rows = 24 used + 1 repeating an earlier row + 2 blank + 1 above the header",
        "blank: lines 7-8",
        "repeating an earlier row: line 29",
        "m2015.csv, 2015: 3 rows = 2 used + 1 of totals",
        "notes.csv: 1 row = 0 used + 1 in a sheet without the lists' columns",
        "p2014.soi, 2014: 4 rows = 2 used + 1 with no choice + 1 with a count of 0",
    ):
        assert line in result.stdout
    assert "SECRET" not in result.output
    assert not any(line.split()[:3] == ["2015", "3", "0"] for line in result.stdout.splitlines())
    assert "lines 7-8" not in succeed("check", "data").stdout


def test_each_year_of_one_file_has_its_account_and_so_has_a_lookup():
    rows = [*list_rows({"AB": 2}, 2014), *list_rows({"AB": 3}, 2015), [], *list_rows({"AB": 1, "AC": 1})]
    write("a.csv", [HEADER, *rows])
    write("names.csv", "faculty,institution\nA,U\nB,V\n,W\n")
    lookup = '[[lookups]]\nfiles = "names.csv"\nkey = "faculty"\nmissing = "skip"\n[levels.institution]'
    write("prefrank.toml", f'[applications]\nyears = "2015-"\n{lookup}')
    assert [(a.year, a.rows, a.used, a.set_aside) for a in survey().ledger.accounts] == [
        (2014, 4, 0, {Fate.UNCOVERED_YEAR: 4}),
        (2015, 6, 6, {}),
        (2016, 4, 3, {Fate.NOT_IN_LOOKUP: 1}),
        (None, 1, 0, {Fate.BLANK: 1}),
        (None, 3, 2, {Fate.NO_KEY: 1}),
    ]


def test_places_are_right_below_a_cell_with_a_line_break():
    write("a.csv", [[*HEADER, "remark"], [2016, "a", 1, "A", "two\nlines"], [], [2016, "a", 2, "B", ""]])
    assert survey("a.csv").ledger.accounts[0].where(Fate.BLANK) == "line 4"


def test_warnings_come_in_the_order_of_the_years_however_long_each_takes():
    for year, size in ((2014, 3000), (2015, 3), (2016, 3)):
        write(f"data/a{year}.csv", [HEADER, *list_rows({"AB": size, "aB": 1}, year)])
    told = [line.split()[1] for line in succeed("rank", "data").stderr.splitlines() if "one object" in line]
    assert told == ["2014,", "2015,", "2016,"]


class TestExcludeFile:
    @pytest.fixture(autouse=True)
    def _project(self, _in_an_empty_folder):
        gone = [[2016, who, n, code] for who in ("158.0", "Gone@x.example") for n, code in enumerate("ZA", 1)]
        write("lists.csv", [HEADER, *list_rows({"AB": 12}), *gone])
        write("prefrank.toml", 'exclude_file = "left.txt"')

    def test_its_applicants_go_with_what_only_they_chose_and_no_id_is_shown(self):
        write("left.txt", ' 158 \r\n\r\n"gone@x.example"\r\nNOBODY-7\r\n158'.encode("utf-16"))
        assert read_lists() == {("A", "B"): 12}
        assert [entry.code for entry in survey().years[0].rosters["faculty"].entries] == ["A", "B"]
        assert [path.name for path in survey().private_files] == ["lists.csv", "left.txt"]
        output = succeed("check", "--verbose").output
        assert "4 in exclude_file" in output
        assert "exclude_file has 3 IDs: 1 not found" in output
        assert not any(secret in output for secret in ("158", "one@", "NOBODY"))

    def test_it_must_be_there_and_readable(self):
        refuse("rank", saying=["left.txt", "exclude_file", "cannot be read"])
        write("left.txt", "a1\nSECRÉT".encode("cp1252"))
        assert "SECR" not in refuse("rank", saying=["left.txt, line 2", "UTF-8"]).stderr

    def test_a_sheet_without_ids_is_pointed_out(self):
        write("left.txt", "158")
        write("m2015.csv", "code,A,B\nA,0,20\nB,5,0\n")
        assert "m2015.csv has no IDs, so exclude_file leaves nobody out" in succeed("rank").stderr

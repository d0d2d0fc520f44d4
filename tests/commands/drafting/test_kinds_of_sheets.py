"""Invented exports in the layouts of real ones. With no edit, or with one answer, `init` must find their lists."""

import random
import re
import shlex
from collections import Counter
from itertools import combinations
from pathlib import Path

import pytest

import prefrank
from support import as_csv, ranked, refuse, succeed, write
from support.layouts import book

NAMES = ["Law", "Arts", "Music", "Nursing", "Physics", "Design", "Sport", "Drama"]
chance = random.Random(7)


def lists_of(objects, shortest, longest, applicants=60):
    def liking(name):
        return objects.index(name) / len(objects) + chance.gauss(0, 0.6)

    return [sorted(objects, key=liking)[: chance.randint(shortest, longest)] for _ in range(applicants)]


SOME, WHOLE, FOUR = lists_of(NAMES, 1, 4), lists_of(NAMES[:5], 5, 5), lists_of(NAMES, 4, 4)
CODED = lists_of([str(4100 + 7 * n) for n in range(14)], 1, 4, 90)
NUMBERED = lists_of([str(n) for n in range(1, 13)], 4, 4)
FROM_ZERO = lists_of([str(n) for n in reversed(range(12))], 4, 4)
SPARSE = lists_of([str(n) for n in range(1, 90)], 4, 4, 35)
REPEATING = [[own[0] if chance.random() < 0.3 else name for name in own] for own in lists_of(NAMES[:3], 1, 3, 200)]
PERMUTED = lists_of(list("1234"), 4, 4)


def sheet(lists, **columns):
    """Each keyword is a block of columns: its names, and a function of the row's number and list that fills them."""
    names = [name for block, _ in columns.values() for name in block]
    return [names, *([cell for _, fill in columns.values() for cell in fill(n, own)] for n, own in enumerate(lists))]


def column(name, fill):
    return [name], lambda n, own: [fill(n, own)]


def serial(name, form="{}", start=1):
    return column(name, lambda n, _: form.format(start + n))


def trait(name, *values):
    return column(name, lambda *_: chance.choice(values))


def choices(names, filler="", spell=str):
    names = [names.format(n + 1) for n in range(4)] if isinstance(names, str) else names
    return names, lambda _, own: [*map(spell, own), *[filler] * len(names)][: len(names)]


def ranks(form, objects=NAMES, spell=str, filler=""):
    names = [form.format(name, n=n + 1) for n, name in enumerate(objects)]
    return names, lambda _, own: [spell(own.index(name) + 1) if name in own else filler for name in objects]


def long(lists, header, row):
    return [header, *(row(n, place, name) for n, own in enumerate(lists) for place, name in enumerate(own, start=1))]


def shuffled(rows):
    return [rows[0], *chance.sample(rows[1:], len(rows) - 1)]


def stamp(name, form):
    return column(name, lambda n, _: form.format(day=1 + n % 27, minute=n % 60))


def mark(_):
    return chance.randint(45000, 80000)


def by_programme(path, header, row):
    def rows(name):
        return (
            row(line, n, own.index(name) + 1)
            for line, (n, own) in enumerate(x for x in enumerate(SOME) if name in x[1])
        )

    return {path.format(name): [header, *rows(name)] for name in NAMES}


def with_overvotes(rows):
    return [[cell if cell != "undervote" or chance.random() > 0.05 else "overvote" for cell in row] for row in rows]


ORDINAL = ["1st", "2nd", "3rd", "4th", "5th"]
# Each kind has its lists, and its rows or files.
KINDS = {
    "admission: marks and outcomes beside each choice": (
        CODED,
        sheet(
            CODED,
            a=serial("MRUN", start=90210),
            b=trait("SEXO", 1, 2),
            c=trait("ANYO_EGRESO", *[2023] * 12, 2021),
            d=choices("PTJE_{:02}", 0, mark),
            e=choices("CARRERA_{:02}", 0),
            f=choices("ESTADO_{:02}", 0, lambda _: chance.choice([24, 25, 26])),
        ),
    ),
    "admission: small numbers beside each choice": (
        CODED,
        sheet(
            CODED,
            a=trait("rok", 2024),
            b=choices("ss{}_zrizovatel", "", lambda _: chance.choice([2, 5, 7])),
            c=choices("ss{}_redizo"),
            d=choices("ss{}_prijat", "", lambda _: chance.choice([1, 2])),
            e=trait("c_skor", *range(100)),
            f=trait("m_skor", *range(100)),
        ),
    ),
    "admission: rows in no order, with a mark": (
        CODED,
        shuffled(
            long(
                CODED,
                ["NU_ANO", "CPF", "SEXO", "OPCAO", "CODIGO_CURSO", "NOTA_CANDIDATO", "APROVADO"],
                lambda n, place, code: [
                    2024,
                    f"XXX.{n:03}.XXX",
                    "MF"[n % 2],
                    place,
                    code,
                    f"{mark(0) / 100}",
                    "SN"[place > 1],
                ],
            )
        ),
    ),
    "admission: an ID for each row too": (
        SOME,
        long(
            SOME,
            ["id", "candidat", "date_naissance", "rang_voeu", "formation"],
            lambda n, place, name: [10 * n + place, f"C{n}", f"0{1 + n % 9}/03/2006", place, name],
        ),
    ),
    "admission: headers in Cyrillic": (
        SOME,
        shuffled(
            long(
                SOME,
                ["Специальность", "Номер", "Балл", "Приоритет"],
                lambda n, place, name: [name, 7000 + n, 200 + n % 37, place],
            )
        ),
    ),
    "admission: headers in Chinese": (
        SOME,
        sheet(SOME, a=serial("考生号", "24{:06}"), b=choices([f"第{n}志愿" for n in "一二三四"])),
    ),
    "admission: two rounds": (
        SOME,
        [
            *long(
                SOME,
                ["hakija", "kierros", "prioriteetti", "kohde"],
                lambda n, place, name: [n, "varsinainen", place, name],
            ),
            *long(FOUR[:15], [], lambda n, place, name: [n, "lisä", place, name])[1:],
        ],
    ),
    "admission: a weight that follows from the place": (
        NUMBERED,
        long(
            NUMBERED,
            ["student", "weight", "priority", "project"],
            lambda n, place, code: [f"h{n}x", 2 ** (5 - place), place, code],
        ),
    ),
    "admission: positions from nought": (
        SOME,
        long(SOME, ["user", "item", "pos"], lambda n, place, name: [n, name, place - 1]),
    ),
    "admission: a file for each programme": (
        SOME,
        by_programme(
            "{}.2024-07-26.csv",
            ["No", "applicant_id", "priority", "score"],
            lambda line, n, place: [line + 1, 4100 + n, place, 290 - n],
        ),
    ),
    "admission: a folder for each programme": (
        SOME,
        by_programme(
            "{}/список_2024.csv",
            ["№", "Код", "Приоритет", "Балл"],
            lambda line, n, place: [line + 1, 4100 + n, place, 290 - n // 2],
        ),
    ),
    "school: wishes in words": (
        SOME,
        sheet(
            SOME,
            a=serial("Nr"),
            b=trait("Klasse", "4a", "4b"),
            c=choices(["Erstwunsch", "Zweitwunsch", "Drittwunsch", "Viertwunsch"], "kein Wunsch"),
        ),
    ),
    "school: the outcome after the wishes": (
        FOUR,
        sheet(
            FOUR,
            a=serial("Alumno", "A{}"),
            b=choices(["Primera", "Segunda", "Tercera", "Cuarta"]),
            c=column("Asignado", lambda _, own: chance.choice(own[:2])),
        ),
    ),
    "school: the present school before the wishes": (
        FOUR,
        sheet(
            FOUR,
            a=trait("Huidige school", *NAMES),
            b=choices("{}e keuze"),
            c=column("Geplaatst", lambda _, own: own[0]),
        ),
    ),
    "school: a lottery number and a distance": (
        CODED,
        sheet(
            CODED,
            a=serial("studentno", start=500),
            b=column("lottery", lambda *_: chance.random()),
            c=choices("dist{}", "NA", lambda _: round(chance.uniform(0, 9), 1)),
            d=choices("s{}", "NA"),
        ),
    ),
    "school: a list as Python writes it": (
        CODED,
        sheet(
            CODED,
            a=serial("studentno"),
            b=column("r1_ranked_idschool", lambda _, own: f"[{', '.join(own)}]"),
            c=column("r1_programs", lambda _, own: str(["GE"] * len(own))),
            d=trait("grade", "KG", "06"),
        ),
    ),
    "school: a code for the unused": (CODED, sheet(CODED, a=choices("Tercih{}", 9999), b=trait("Cinsiyet", "K", "E"))),
    "school: an object coded nought": (FROM_ZERO, sheet(FROM_ZERO, a=choices("choice_{}"))),
    "school: two addresses": (
        SOME,
        sheet(SOME, a=serial("address1", "{} High St"), b=trait("address2", "Northby", "Southby"), c=choices("Pref{}")),
    ),
    "project: numbers under bare numbers": (
        NUMBERED,
        sheet(NUMBERED, a=serial("Name", "Pupil {}"), b=trait("GPA", 2.5, 3.1, 3.7), c=choices("{}")),
    ),
    "project: as many projects as choices": (PERMUTED, sheet(PERMUTED, a=serial("Student"), b=choices("Choice {}"))),
    "project: a form with long questions": (
        FOUR,
        sheet(
            FOUR,
            a=stamp("Horodateur", "{day:02}/09/2024 10:{minute:02}:00"),
            b=serial("Adresse e-mail", "e{}@example.org"),
            c=choices([f"Quel est votre {n} choix de projet ?" for n in ("1er", "2ème", "3ème", "4ème")]),
            d=trait("Remarque", "", "", "merci, à bientôt"),
        ),
    ),
    "project: a sparse table of ranks": (SOME, sheet(SOME, a=serial("", "Pupil {}"), b=ranks("{}"))),
    "project: nought for unranked": (
        FOUR,
        sheet(FOUR, a=serial("Matrikel", start=3000), b=ranks("{}", filler=0), c=trait("Semester", 3, 4, 5)),
    ),
    "project: a high number for unranked": (FOUR, sheet(FOUR, a=serial("Student", "s{}"), b=ranks("{}", filler=99))),
    "project: the next number for unranked": (FOUR, sheet(FOUR, a=serial("Student", "s{}"), b=ranks("{}", filler=5))),
    "project: ranks from nought": (WHOLE, sheet(WHOLE, a=serial("Student"), b=ranks("{}", NAMES[:5], lambda n: n - 1))),
    "project: an age and a group before the ranks": (
        WHOLE,
        sheet(WHOLE, a=trait("Alter", 19, 20, 21), b=trait("Gruppe", 1, 2, 3), c=ranks("{}", NAMES[:5])),
    ),
    "project: a list with commas": (
        NUMBERED,
        sheet(NUMBERED, a=serial("id"), b=column("preferences", lambda _, own: ",".join(own))),
    ),
    "survey: ranks beside flags": (
        WHOLE,
        sheet(
            WHOLE,
            a=ranks("ch.{}", NAMES[:5]),
            b=ranks("own.{}", NAMES[:5], lambda _: chance.randint(0, 1)),
            c=trait("age", 20, 31),
        ),
    ),
    "survey: ranks beside a scale": (
        WHOLE,
        sheet(
            WHOLE,
            a=serial("ResponseId", "R_{}x"),
            b=ranks("Q2_{n}", NAMES[:5], lambda _: chance.randint(1, 5)),
            c=ranks("{}_rank", NAMES[:5]),
        ),
    ),
    "survey: ranks in words, in a grid": (
        FOUR,
        sheet(
            FOUR,
            a=stamp("Zeitstempel", "{day:02}.05.2024 10:{minute:02}:00"),
            b=ranks("Bitte ordnen [{}]", spell="{}. Wahl".format),
        ),
    ),
    "survey: a word for unranked": (
        FOUR,
        sheet(FOUR, a=ranks("Ordena: {}", spell="Opción {}".format, filler="No me interesa"), b=trait("Edad", 17, 18)),
    ),
    "survey: a column for each rank": (
        WHOLE,
        sheet(WHOLE, a=serial("id"), b=trait("lastpage", 2), c=choices([f"G01Q02[{n}]" for n in range(1, 6)])),
    ),
    "survey: words parted by spaces": (
        WHOLE,
        sheet(
            WHOLE,
            a=stamp("start", "2024-03-{day:02}T10:{minute:02}:00"),
            b=column("order", lambda _, own: " ".join(own)),
            c=serial("_id", start=5000),
        ),
    ),
    "survey: ticked boxes beside the order": (
        WHOLE,
        sheet(
            WHOLE,
            a=serial("ID"),
            b=column("Heard of", lambda *_: ";".join(sorted(chance.sample(NAMES, 3)))),
            c=column("Drag them", lambda _, own: ";".join(own) + ";"),
        ),
    ),
    "ballots: undervotes and overvotes": (
        SOME,
        with_overvotes(
            sheet(
                SOME,
                a=serial("Cast Vote Record"),
                b=trait("Precinct", "Ward 1", "Ward 2"),
                c=trait("Ballot Style", "CAN 1", "CAN 2"),
                d=choices([f"Mayor {n} Choice" for n in ORDINAL[:4]], "undervote"),
            )
        ),
    ),
    "ballots: two numbers in a header": (
        SOME,
        sheet(
            SOME,
            a=serial("Record"),
            b=choices([f"DEM Mayor Choice {n} of 4 Citywide ({24300 + 5 * n})" for n in range(1, 5)], "undervote"),
        ),
    ),
    "ballots: a smaller contest beside": (
        FOUR,
        sheet(
            FOUR,
            a=(
                [f"Council Rank {n}" for n in "123"],
                lambda n, _: chance.sample(["Ash", "Elm", "Oak"], 3) if n % 3 == 0 else [""] * 3,
            ),
            b=choices("Mayor Rank {}"),
        ),
    ),
    "ballots: skipped ranks": (SOME, sheet(SOME, a=serial("ballotID", "0001-{}"), b=choices("rank{}", "skipped"))),
    "ballots: counted by precinct": (
        SOME * 3,
        [
            ["Precinct", *(f"{n} Choice" for n in ORDINAL[:4]), "Count"],
            *(
                [ward, *[*own, *["XXX"] * 3][:4], times * n]
                for n, ward in ((1, "W-1"), (2, "W-2"))
                for own, times in Counter(map(tuple, SOME)).items()
            ),
        ],
    ),
    "ballots: a row for each mark": (
        SOME,
        long(
            SOME,
            ["Contest_Id", "Pref_Voter_Id", "Precinct_Id", "Vote_Rank", "Candidate_Id", "Over_Vote"],
            lambda n, place, name: [1, 9000 + n, n % 4, f"{place:03}", name, 0],
        ),
    ),
    "ballots: one name at several ranks": (REPEATING, sheet(REPEATING, a=choices(["Rank 1", "Rank 2", "Rank 3"]))),
    "ballots: a file for each district, each numbered from 1": (
        SOME,
        {
            f"{name}_2024.csv": sheet(own, a=serial("ID"), b=choices("c{}"))
            for name, own in (("north", SOME[:48]), ("south", SOME[48:]))
        },
    ),
    "project: more projects than students, and a mark": (
        SPARSE,
        sheet(SPARSE, a=serial("Student"), b=choices("P{}"), c=trait("Avg", *range(20, 50))),
    ),
    "project: a supervisor before each project": (
        FOUR,
        sheet(FOUR, a=choices("Supervisor {}", spell=lambda name: f"Dr {name[0]}"), b=choices("Project {}")),
    ),
    "project: the lecturers' lists beside": (
        NUMBERED,
        {
            "students_2024.csv": sheet(NUMBERED, a=serial("student", "s{}"), b=choices("pref{}")),
            "lecturers_2024.csv": [["lecturer", "r1", "r2"], *([f"L{n}", f"s{n}", f"s{2 * n}"] for n in range(1, 13))],
        },
    ),
    "school: headers in Arabic": (
        SOME,
        sheet(SOME, a=choices(["الرغبة الأولى", "الرغبة الثانية", "الرغبة الثالثة", "الرغبة الرابعة"], "لا يوجد")),
    ),
    "ballots: a list with arrows": (SOME, sheet(SOME, a=column("ballot", lambda _, own: ">".join(own)))),
}


@pytest.fixture(autouse=True)
def _seeded():
    chance.seed(1)


def assert_reads(lists):
    """The draft must give the preferences of the lists: each object over each later one, by its first mention."""
    expected = Counter(pair for own in lists for pair in combinations(dict.fromkeys(own), 2))
    found = prefrank.matrix(year=2024).stack()
    assert found[found > 0].to_dict() == expected


def suggested(message):
    return shlex.split(re.search(r"--set .*", message)[0])


@pytest.mark.parametrize("kind", KINDS)
def test_the_draft_needs_no_edit(kind):
    lists, files = KINDS[kind]
    for name, rows in (files if isinstance(files, dict) else {"export_2024.csv": files}).items():
        write(f"data/{name}", rows)
    succeed("init", "data")
    assert_reads(lists)


@pytest.mark.parametrize(
    "kind",
    [
        "admission: a weight that follows from the place",
        "school: the outcome after the wishes",
        "project: a list with commas",
    ],
)
def test_names_are_suggested_for_a_file_with_no_header(kind):
    lists, rows = KINDS[kind]
    write("data/a2024.csv", rows[1:])
    message = refuse("init", "data", saying=["header is missing", "--set columns="]).stderr
    assert "h0x" not in message
    assert not Path("prefrank.toml").exists()
    succeed("init", "data", *suggested(message))
    assert_reads(lists)


def test_spaces_are_suggested_as_the_separator_of_lines_with_an_id_and_a_list():
    write("data/a2024.txt", "".join(f"h{n}x {' '.join(own)}\n" for n, own in enumerate(CODED)))
    message = refuse("init", "data", saying=["header is missing", "columns=applicant,choice_1,"]).stderr
    assert "h0x" not in succeed("init", "data", *suggested(message)).output
    assert_reads(CODED)


def test_names_are_suggested_for_a_header_whose_lower_row_recurs_under_each_question():
    seen = NAMES[:5], lambda *_: [chance.choice([name, ""]) for name in NAMES[:5]]
    header, *rows = sheet(WHOLE, a=serial("", start=7100), b=seen, c=ranks("{}", NAMES[:5]), d=trait("Response", *"YN"))
    questions = ["Respondent", "Which do you know?", *[""] * 4, "Rank them", *[""] * 4, "Are you sure?"]
    write("data/a2024.csv", [questions, header, *rows])
    message = refuse("init", "data", saying=["header has two rows"]).stderr
    assert "Line 3, in 2024, prefers" in succeed("init", "data", *suggested(message)).stdout
    assert_reads(WHOLE)
    assert {row["name"] for row in ranked()} == set(NAMES[:5])


def test_a_code_of_two_columns_is_shown_whole():
    offers = [f"{college} {course}" for college in ("North", "South") for course in ("Law", "Arts")]
    lists = [offers[::2], *lists_of(offers, 2, 4)]
    write("data/a2024.csv", long(lists, ["id", "order", "college", "course"], lambda n, k, x: [n, k, *x.split()]))
    assert re.search(
        r"line 2, in 2024, prefers \S*Law \(North\), then \S*Law \(South\)", succeed("init", "data").stdout
    )


@pytest.mark.parametrize("block", [ranks("{}"), choices("Choice {}")], ids=["ranks", "choices"])
def test_a_column_for_each_applicant_is_suggested(block):
    write("data/a2024.csv", list(map(list, zip(*sheet(FOUR, a=serial("project", "Pupil {}"), b=block), strict=True))))
    message = refuse("init", "data", saying=["--set transposed=true"]).stderr
    assert "Pupil" not in message
    assert "Pupil" not in succeed("init", "data", *suggested(message)).output
    assert_reads(FOUR)


def test_only_the_analyst_can_put_words_in_order():
    words = ["keen", "willing, if need be", "never"]
    rows = [chance.choices(words, k=4) for _ in range(40)]
    write("data/a2024.csv", [NAMES[:4], *rows])
    refuse("init", "data", saying=["ratings in words", "--set 'tiers="])
    succeed("init", "data", "--set", r"tiers=keen,willing\, if need be,never")
    write("n/a2024.csv", [NAMES[:4], *([-words.index(word) for word in row] for row in rows)])
    assert ranked() == ranked("n", "--config", write("n.toml", '[applications]\nratings = "*"'))


@pytest.mark.parametrize("scale", [range(1, 6), range(101), [0, 0.5, 1], [0, 1]], ids=str)
@pytest.mark.parametrize("form", ["{}", "Q3_{n}", "{n}"])
def test_ratings_are_not_taken_for_choices(scale, form):
    block = ranks(form, NAMES[:5], lambda _: chance.choice(scale))
    write("data/a2024.csv", sheet(WHOLE * 3, a=serial("StudentID"), b=block))
    assert "Is a higher number better?" in succeed("init", "data").stderr
    assert ranked() == ranked(
        "data", "--config", write("n.toml", '[applications]\napplicant = "StudentID"\nratings = "*"')
    )


def one_hot():
    names = [f"Choice_{k + 1}_1:Race:{n}:{name}" for n in (1, 2, 3) for k, name in enumerate(NAMES[:5])]
    return sheet(
        WHOLE, a=serial("Row"), b=(names, lambda _, own: [int(one == name) for one in own[:3] for name in NAMES[:5]])
    )


@pytest.mark.parametrize(
    "content",
    [
        one_hot(),
        as_csv([[12, 1], *([1, *own, 0] for own in NUMBERED), [0]]) + '"Candidate 1" "Law"\n"Ward 7"\n',
        sheet(FOUR, a=serial("id"), b=column("Heard of", lambda _, own: ";".join(sorted(own)))),
        sheet(
            FOUR,
            a=serial("id"),
            b=trait("town", "Northby", "Southby"),
            c=trait("age", 17, 18),
            d=trait("height", 160, 171),
        ),
    ],
    ids=["ticks in a grid", "a ballot file", "ticked boxes", "no lists"],
)
def test_what_fits_no_layout_is_refused_with_a_pointer_to_the_plain_form(content):
    refuse("init", write("data/a2024.csv", content), saying=["no lists were recognised", "plain form"])
    assert not Path("prefrank.toml").exists()


def test_the_lists_are_found_among_other_sheets():
    projects = [["Project", "Title", "Min", "Max"], *([n, f"On topic {n}", n % 3, 2 + n % 4] for n in range(1, 90))]
    write("data/2024.xlsx", book(Projects=projects, Students=sheet(NUMBERED, a=serial("Student"), b=choices("P{}"))))
    succeed("init", "data")
    assert_reads(NUMBERED)
    assert all(row["name"] == f"On topic {row['code']}" for row in ranked())

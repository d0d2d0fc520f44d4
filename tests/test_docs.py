"""The manual says what the code does, and its examples work."""

import inspect
import json
import re
import tomllib
from pathlib import Path

import pytest
from typer.main import get_command

import prefrank
from prefrank import text_encoding
from prefrank.cli import app
from prefrank.config.schema import LAYOUT_KEYS, SECTIONS, Config
from prefrank.publishing.casing import SMALL_WORDS, Casing
from prefrank.publishing.mkdocs.settings import TEMPLATES
from prefrank.reading import limits
from prefrank.reading.files.formats import ENDINGS
from support import HEADER, ROOT, random_rows, ranked, succeed, write

COMMANDS = get_command(app).commands
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
DOCS = {path.name: path.read_text(encoding="utf-8") for path in PAGES}


def sections(name, marks="##"):
    return dict(re.findall(rf"^{marks} (.*?)\n(.*?)(?=^{marks} |\Z)", DOCS[name], re.MULTILINE | re.DOTALL))


def blocks(text, language):
    """Returns each block's file name, which may be blank, and its content."""
    return re.findall(rf"^```{language} ?(\S*)\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def first_cells(text):
    return set(re.findall(r"^\| `([\w.-]+)", text, re.MULTILINE))


def options_of(command):
    return {option for parameter in command.params for option in parameter.opts if option.startswith("--")}


def test_every_command_is_documented_with_exactly_its_options():
    documented = sections("commands.md")
    shared = documented.pop("Shared options")
    assert set(documented) == set(COMMANDS)
    for name, command in COMMANDS.items():
        usage = re.search(r"`prefrank-site .*?`", documented[name])[0]
        assert set(re.findall(r"--[a-z-]+", usage)) == options_of(command)
        explained = first_cells(shared) | set(re.findall(r"`(--[a-z-]+)", documented[name].replace(usage, "")))
        assert options_of(command) <= explained, name
        assert f"Example: prefrank-site {name}" in command.help
    assert first_cells(shared) <= set().union(*map(options_of, COMMANDS.values()))


@pytest.mark.parametrize("name", [name for name, text in DOCS.items() if blocks(text, "sh")])
def test_the_commands_in_the_examples_exist_with_their_options(name):
    code = [*(text for _, text in blocks(DOCS[name], "sh")), *re.findall(r"`([^`\n]+)`", DOCS[name])]
    for command, arguments in re.findall(r"prefrank-site ([a-z]+)([^#\n]*)", "\n".join(code)):
        assert set(re.findall(r"--[a-z-]+", arguments)) <= options_of(COMMANDS[command])


def test_every_config_key_is_documented_and_no_other():
    keys = {name: set(section.model_fields) for name, section in SECTIONS.items()}
    assert {title: found for title, text in sections("config.md").items() if (found := first_cells(text))} == {
        "Top level": set(Config.model_fields) - set(keys),
        "`[applications]`": keys.pop("applications"),
        "`[[lookups]]`": keys.pop("lookups"),
        "Derived columns": keys.pop("derive"),
        "`[levels.NAME]`": keys.pop("levels"),
        "`[fields]`": keys.pop("fields"),
        "`[segments.NAME]`": keys.pop("segments"),
        "Renames and mergers": keys.pop("renames") | keys.pop("mergers"),
        "`[[splits]]`": keys.pop("splits"),
        "`[source]`": keys.pop("source"),
    }
    assert keys == {}


@pytest.mark.parametrize("name", [name for name, text in DOCS.items() if blocks(text, "toml")])
def test_the_config_examples_are_valid(name):
    for file, example in blocks(DOCS[name], "toml"):
        settings = tomllib.loads(example)
        assert file or Config.model_validate(settings) != Config()


def examples_with_data(name):
    """Yields each run of CSV blocks with the config that follows it, if one does."""
    for title, text in sections(name, "###?").items():
        for found in re.finditer(r"(?:^```csv[^`]*```\n\n)+(?:```toml\n([^`]*)```)?", text, re.MULTILINE):
            yield pytest.param(blocks(found[0], "csv"), found[1] or "", id=title)


@pytest.mark.parametrize(("files", "config"), [*examples_with_data("input.md"), *examples_with_data("config.md")])
def test_each_example_of_data_ranks_law_above_arts_above_music(files, config):
    for name, content in files:
        write(name or "lists2016.csv", content)
    write("prefrank.toml", config)
    rows = ranked("--min-applicants", 1)
    for year in {row["year"] for row in rows}:
        assert [(row["rank"], row["name"]) for row in rows if row["year"] == year] == [
            ("1", "Law"),
            ("2", "Arts"),
            ("3", "Music"),
        ]
    assert len({row["year"] for row in rows}) == max(1, sum(name.startswith("lists") for name, _ in files))


def test_every_layout_has_an_example():
    settings = [tomllib.loads(example.values[1]).get("applications", {}) for example in examples_with_data("input.md")]
    assert set().union(*settings) >= {*LAYOUT_KEYS, "count", "tiers"}


def test_the_api_page_has_every_name_and_argument_and_its_example_runs():
    exec(blocks(DOCS["api.md"], "python")[0][1], {})
    assert first_cells(DOCS["api.md"]) == set(prefrank.__all__)
    for function in (prefrank.rank, prefrank.matrix, prefrank.evaluate):
        _, *keywords = inspect.signature(function).parameters
        assert f"`{function.__name__}(data, *, {', '.join(keywords)})`" in DOCS["api.md"]


def test_formats_code_pages_and_limits_are_stated():
    assert [name for name in (*ENDINGS, *text_encoding.PAGES) if f"`{name}`" not in DOCS["input.md"]] == []
    counts = [limits.CHOICES_PER_LIST, limits.OBJECTS_PER_YEAR, limits.MATRIX_OBJECTS, limits.ROWS_PER_FILE]
    stated = [f"{count:,}" for count in (*counts, limits.COLUMNS, limits.WORKBOOK_CELLS)]
    stated += [f"{size // 2**30} GiB" for size in (limits.UNPACKED_BYTES, limits.UNPACKED_WORKBOOK_BYTES)]
    stated += [f"{limits.LINE_BYTES // 2**20} MiB", f"{limits.PACKING_RATIO} times"]
    assert [words for words in stated if f"| {words} |" not in sections("input.md")["Limits"]] == []


def test_every_template_is_listed_with_its_blocks():
    listed = dict(re.findall(r"^\| `pages/(.*?)` \|(.*?)\|", DOCS["customising.md"], re.MULTILINE))
    shipped = {
        path.name: re.findall(r"{% block (\w+)", path.read_text(encoding="utf-8"))
        for path in (TEMPLATES / "pages").iterdir()
    }
    assert {name: re.findall(r"\w+", names) for name, names in listed.items()} == shipped


def test_the_examples_of_ordinary_case():
    text = sections("subjects.md")["Names in capitals"]
    config = Config.model_validate(tomllib.loads(blocks(text, "toml")[0][1]))
    given, shown = zip(*re.findall(r"^\| ([A-Z].*) \| (.*) \|", text, re.MULTILINE), strict=True)
    assert tuple(map(Casing(config.ordinary_case, config.acronyms).ordinary, given)) == shown
    assert set(re.findall(r"`([a-z]{2})`", text)) == set(SMALL_WORDS)


def test_the_example_of_subjects_by_name_takes_what_it_says():
    names = [
        "MEDICINA",
        "MEDICINA (SANTIAGO)",
        "MEDICINA VETERINARIA",
        "DERECHO",
        "DERECHO, TALCA",
        "DERECHO (VESPERTINO)",
    ]
    write("a.csv", [[*HEADER[:3], "programme"], *random_rows(names)])
    write("prefrank.toml", blocks(sections("subjects.md", "###")["By name"], "toml")[0][1])
    assert {row["name"] for row in ranked("--field", "Medicina")} == set(names[:2])
    assert {row["name"] for row in ranked("--field", "Derecho")} == set(names[3:5])


def test_a_frozen_project_with_the_examples_has_every_documented_address_and_stored_name():
    def rows(year, nursing):
        for row in random_rows([nursing, "102", "103", "104"], year, 400):
            yield [*row[:3], f"F{row[3][-1]}", row[3], "Health", ["state", "self"][int(row[1][1:]) % 2]]

    header = [*HEADER, "programme", "field", "financing"]
    write("lists.csv", [header, *rows(2015, "101"), *rows(2016, "201")])
    write(
        "prefrank.toml",
        'follow_file = "follow.csv"\npng_for_every_table = true\n'
        + blocks(sections("config.md")["`[segments.NAME]`"], "toml")[0][1],
    )
    write("mkdocs.yml", "site_url: https://example.org/")
    for name, language in (("subjects.md", "csv"), ("customising.md", "jinja"), ("customising.md", "toml")):
        write(*blocks(DOCS[name], language)[0])
    succeed("freeze")
    Path("lists.csv").unlink()
    succeed("build")

    slugs = {"field/<slug>": "field/health", "segment/<slug>": "segment/state", "faculty/<slug>": "faculty/f1"}
    listed = re.sub("|".join(slugs), lambda found: slugs[found[0]], sections("site.md")["Addresses"])
    paths = re.findall(r"`/([^`?]*)", listed)
    endings = re.findall(r"`([a-z][\w-]*(?:\.\w+|/))`(?=[^\n]*\|$)", listed, re.MULTILINE)
    tables = re.findall(r"^\| `/(.*?)`", listed.split("###")[1], re.MULTILINE)
    assert len(endings) == 4
    paths += [edition + table[5:] + e for edition in ("2016/", "2016/edition/1/") for table in tables for e in endings]
    assert [path for path in paths if not Path("site", re.sub(r"(/|^)$", r"\1index.html", path)).is_file()] == []
    assert "Is something wrong about F1?" in Path("site/faculty/f1/index.html").read_text(encoding="utf-8")
    assert "do school-leavers want most?" in Path("site/index.html").read_text(encoding="utf-8")
    assert "programme/201/" in Path("site/programme/101/index.html").read_text(encoding="utf-8")

    stored = set()
    for file in Path("editions/2016/1").iterdir():
        text = file.read_text(encoding="utf-8")
        first = text if file.suffix == ".json" else text.partition("\n")[0]
        stored |= {file.name, *(first.split(",") if file.suffix == ".csv" else json.loads(first))}
    assert stored <= set(re.findall(r"`(.*?)`", sections("editions.md")["The stored format"]))


def test_the_readme_leads_to_every_page():
    assert set(re.findall(r"\]\(docs/([\w-]+\.md)\)", DOCS["README.md"])) == set(DOCS) - {"README.md"}


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_resolve(path):
    prose = re.sub(r"`[^`\n]*\]\([^`\n]*`", "", DOCS[path.name])
    for link, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = path.parent / (link or path.name)
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-")) for heading in headings]

"""The reference says what the code does."""

import inspect
import re
import tomllib

import pytest
from typer.main import get_command

import prefrank
from prefrank.cli import app
from prefrank.config.schema import SECTIONS, Config
from prefrank.publishing.mkdocs.settings import TEMPLATES
from prefrank.reading import limits
from prefrank.reading.files.formats import ENDINGS
from support import ROOT

COMMANDS = get_command(app).commands
DOCS = {path.name: path.read_text(encoding="utf-8") for path in (ROOT / "docs").glob("*.md")}


def sections(name):
    return dict(re.findall(r"^## (.*?)\n(.*?)(?=^## |\Z)", DOCS[name], re.MULTILINE | re.DOTALL))


def test_every_command_is_documented_with_exactly_its_options():
    documented = sections("commands.md")
    shared = documented.pop("Shared options")
    assert set(documented) == set(COMMANDS)
    for name, command in COMMANDS.items():
        usage = re.search(r"`prefrank-site .*?`", documented[name])[0]
        options = {option for parameter in command.params for option in parameter.opts if option.startswith("--")}
        assert set(re.findall(r"--[a-z-]+", usage)) == options
        assert f"Example: prefrank-site {name}" in command.help
    assert set(re.findall(r"^\| `(--.*?)`", shared, re.MULTILINE)) <= set(re.findall(r"--[a-z-]+", str(documented)))


def test_every_config_key_is_documented_and_no_other():
    documented = {
        re.search(r"[a-z]{5,}", title.lower())[0]: set(re.findall(r"^\| `(\w+)`", text, re.MULTILINE))
        for title, text in sections("config.md").items()
    }
    expected = {name: set(section.model_fields) for name, section in SECTIONS.items()}
    expected["renames"] |= expected.pop("mergers")
    assert documented == expected | {"fields": set(), "level": set(Config.model_fields) - {*SECTIONS, "fields"}}


@pytest.mark.parametrize("name", ["config.md", "walkthrough.md"])
def test_the_config_examples_are_valid(name):
    examples = re.findall(r"```toml\n(.*?)```", DOCS[name], re.DOTALL)
    assert examples
    for example in examples:
        assert Config.model_validate(tomllib.loads(example)) != Config()


def test_the_api_page_has_every_name_and_argument_and_its_example_runs():
    exec(re.search(r"```python\n(.*?)```", DOCS["api.md"], re.DOTALL)[1], {})
    assert set(re.findall(r"^\| `(\w+)", DOCS["api.md"], re.MULTILINE)) == set(prefrank.__all__)
    for function in (prefrank.rank, prefrank.matrix, prefrank.evaluate):
        _, *keywords = inspect.signature(function).parameters
        assert f"`{function.__name__}(data, *, {', '.join(keywords)})`" in DOCS["api.md"]


def test_formats_and_limits_are_stated():
    counts = (limits.CHOICES_PER_LIST, limits.OBJECTS_PER_YEAR, limits.MATRIX_OBJECTS, limits.ROWS_PER_FILE)
    stated = [*(f"`{ending}`" for ending in ENDINGS), *(f"| {count:,} |" for count in counts)]
    stated += [f"{limits.UNPACKED_BYTES // 2**30} GiB", f"{limits.PACKING_RATIO} times"]
    assert [words for words in stated if words not in DOCS["input.md"]] == []


def test_every_template_is_listed_with_its_blocks():
    listed = dict(re.findall(r"^\| `pages/(.*?)` \|(.*?)\|", DOCS["customising.md"], re.MULTILINE))
    shipped = {
        path.name: re.findall(r"{% block (\w+)", path.read_text(encoding="utf-8"))
        for path in (TEMPLATES / "pages").iterdir()
    }
    assert {name: re.findall(r"\w+", blocks) for name, blocks in listed.items()} == shipped


@pytest.mark.parametrize("path", [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))], ids=lambda p: p.name)
def test_links_resolve(path):
    prose = re.sub(r"`[^`\n]*\]\([^`\n]*`", "", path.read_text(encoding="utf-8"))
    for link, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = path.parent / (link or path.name)
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-")) for heading in headings]

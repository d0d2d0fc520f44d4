"""`init` in a project that has a config: shows how each new year reads, and prints the lines to add."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from prefrank.commands.console import tell
from prefrank.commands.drafting.config_text import config_text, section_text, years_guess
from prefrank.commands.drafting.draft import data_folder, draft_config
from prefrank.commands.drafting.guesses import Answers, Guess, Guesses, values_of
from prefrank.commands.drafting.refusals import UndecidedError, require_lists
from prefrank.commands.drafting.runs import Run, align, find_runs
from prefrank.commands.drafting.sheets import open_data, year_of
from prefrank.commands.drafting.showing import show_doubts, show_understanding
from prefrank.commands.drafting.trial import mend, try_config
from prefrank.config.loading import parse_config
from prefrank.config.schema import LAYOUT_KEYS, Applications, Config, FileSettings
from prefrank.errors import PrefrankError, held_notes, note
from prefrank.reading.dataset import Dataset
from prefrank.reading.layouts.layout import CHOICE
from prefrank.spelling import parse_year
from prefrank.text_encoding import read_text

# What takes back a setting that the new year would inherit.
_UNSET: Answers = {"sheet": "*", "keep": {}, "drop": {}, "derive": {}, "columns": [], "anonymous": [], "tiers": []}
_UNSET |= dict.fromkeys(("applicant", "financing", "transposed"), False)


def show_new_years(data: Sequence[Path], path: Path, answers: Answers) -> None:
    """Where no lines would do, as with a config that is broken or for other files, a whole draft is printed."""
    tell(f"{path} exists already, and was left as it is.")
    try:
        _show_lines(data, path, answers)
    except UndecidedError:
        raise
    except PrefrankError as error:
        draft = draft_config(data, path, answers)
        note(f"No lines were found that make it read these files, so a new draft is printed instead. {error}")
        print(config_text(draft.sections))


def _show_lines(data: Sequence[Path], path: Path, answers: Answers) -> None:
    text, folder = read_text(path), data_folder(data)
    config = parse_config(text, path)
    home = (path.parent / (config.data or "")).resolve()
    root, given = (home, ()) if folder.is_relative_to(home) else (folder, (folder,))
    if given:
        note(f"The config looks for its files in {home}. Put these there too.")
    with held_notes():
        sheets, beside = open_data(data, root, answers)
        with suppress(PrefrankError):  # A new year's lookup lies beside its lists.
            beside = beside if data[0].is_dir() else open_data([folder], root, {})[1]
        runs = find_runs([sheet for sheet in sheets if not sheet.describes_itself], beside, root, answers)
    latest = max(runs[0].years if runs else filter(None, map(year_of, sheets)), default=None)
    newest = {s.file.path.resolve() for run in runs[:1] for s in run.sheets if s.file and year_of(s) == latest}
    trial = try_config(text, path, latest, given)
    if trial.dataset and not trial.fault and not answers and newest <= set(map(Path.resolve, trial.dataset.files)):
        show_understanding(trial.dataset, runs[:1])
        for message in trial.notes:
            note(message)
        tell("The config reads that as it is, so there is nothing to add.")
        return
    require_lists(runs, sheets, root, answers)
    run = runs[0]
    years = [year for year in run.years if year == latest or try_config(text, path, year, given).fault]
    years = years or _own_years(run)
    is_long = config.application_runs[-1].layout == "position"
    levels = {name: level.model_dump(exclude_none=True) for name, level in config.levels.items()}
    levels = {name: {"code": name if is_long else CHOICE} | level for name, level in levels.items()}
    align(run, levels or {"faculty": {"code": "faculty" if run.readings[0].chosen else CHOICE}}, runs[1:2])
    for with_lookup in (False, True)[: 1 + bool(run.lookup)]:
        while True:
            edits, lines = _amendment(text, config, run, years, with_lookup)
            amended = text
            for old, new in edits:
                amended = re.sub(rf"(?m)^{re.escape(old)}", new.replace("\\", "\\\\"), amended, count=1)
            trial = try_config(f"{amended}\n{lines}", path, years[-1], given)
            is_last_try = with_lookup or not run.lookup
            if not (trial.fault and is_last_try and mend([run], trial, answers)):
                break
        if trial.dataset and not trial.fault and (is_last_try or _has_names(trial.dataset)):
            show_understanding(trial.dataset, [run])
            show_doubts([run], trial.dataset, [guess.doubt for guess in run.applications.values() if guess.doubt])
            for old, new in edits:
                tell(f"In {path}, change the line\n{old}\nto\n{new}")
            tell(f"{'Then add' if edits else 'Add'} these lines at the end of {path}:")
            print(lines)
            return
    raise PrefrankError(trial.fault)


def _own_years(run: Run) -> list[int]:
    """A file whose name gives no year has it in a column, or the analyst has set it."""
    year = values_of(run.applications)["year"]
    column = run.readings[0].sample.column(year)
    return sorted(set(filter(None, map(parse_year, column.texts if column else [str(year)]))))


def _has_names(dataset: Dataset) -> bool:
    return all(any(e.name != e.code for e in roster.entries) for roster in dataset.years[-1].rosters.values())


def _amendment(
    text: str, config: Config, run: Run, years: list[int], with_lookup: bool
) -> tuple[list[tuple[str, str]], str]:
    """Returns the lines to change, each with its new text, and the lines to add."""
    span = {"years": years_guess(years, [])}
    edits = [("[applications]", "[[applications]]")] if re.search(r"(?m)^\[applications\]", text) else []
    inherited = next((entry for entry in config.applications if not entry.years), Applications())
    lines = section_text("[[applications]]", span | _differing(run.applications, inherited))
    if not config.applications:
        lines = section_text("[[applications]]", {"years": Guess(f"-{years[0] - 1}", "as before")}) + lines
    if with_lookup:
        shared = next((entry for entry in config.lookups if not entry.years), None)
        name = config.lookups[0].name if config.lookups else None
        edits += [("[[lookups]]", '[[lookups]]\nname = "offer"')] if config.lookups and not name else []
        named = {"name": Guess(name or "offer", "entries with one name are one lookup")}
        matches = {"matches": Guess(run.link.chosen, "the same code in the applications")} if run.link else {}
        own = _differing(run.lookup | matches, shared) if shared else run.lookup
        lines += section_text("[[lookups]]", named | span | own)
    for block in re.findall(rf"(?ms)^\s*\[\[?(?:applications{'|lookups' * with_lookup})\].*?(?=^\s*\[|\Z)", text):
        for line, first in re.findall(r"""(years\s*=\s*["'](\d{4})\s*[-–]\s*["'])""", block):
            edits.append((line, f'years = "{first}-{years[0] - 1}"'))
    return edits, lines


def _differing(guesses: Guesses, shared: FileSettings) -> Guesses:
    """Leaves out what the entry without `years` says already, and takes back what it says wrongly."""
    inherited = {key: getattr(shared, key) for key in shared.model_fields_set}
    own = {k: g for k, g in guesses.items() if k in LAYOUT_KEYS or inherited.get(k) not in (g.value, [g.value])}
    undone = [key for key in _UNSET if key in inherited and key not in guesses]
    return own | {key: Guess(_UNSET[key], "unlike the other years") for key in undone}

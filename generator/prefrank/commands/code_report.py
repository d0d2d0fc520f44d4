"""What `check` says of codes that change between years, and the CSV of the doubtful ones."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from prefrank.commands.console import tell
from prefrank.commands.drafting.draft import toml_value
from prefrank.commands.drafting.for_readers import FOLLOW_FILE
from prefrank.commands.findings import print_findings
from prefrank.commands.git import git_output
from prefrank.commands.renamed import doubtful_successions
from prefrank.config.follow_file import Succession, read_successions, write_successions
from prefrank.config.project import Project
from prefrank.errors import counted, listing, note
from prefrank.results.histories import Histories, LevelYear, connect, followed_codes
from prefrank.spelling import code_key


def report_codes(
    project: Project,
    years: Sequence[Mapping[str, LevelYear]],
    histories: Mapping[str, Histories],
    main_level: str,
    suggestions: Path | None,
    verbose: bool,
) -> None:
    """The plain cases are left to `follow_codes`, set or not, so that only the doubtful ones are listed."""
    if not project.config.follow_codes:
        following = replace(project, config=project.config.model_copy(update={"follow_codes": True}))
        histories = connect(years, following, main_level)
    kept = [row for row in rows_in(suggestions) if row.follow is not None or row.remarks]
    doubtful: list[Succession] = []
    for level, of_level in histories.items():
        _print_followed(project, level, of_level, verbose)
        level_years = [levels[level] for levels in years if level in levels]
        found = list(doubtful_successions(level, level_years, histories, [*project.successions, *kept]))
        title = (
            f"Likely renames at the level {level}; paste the true ones into renames = [ ] at the top of prefrank.toml"
        )
        print_findings(title, [_line_to_paste(row, level_years) for row in found], verbose)
        doubtful += found
    if project.config.follow_codes and not any(any(followed_codes(of_level)) for of_level in histories.values()):
        print_findings("Changed codes", ["follow_codes follows none."], verbose)
    if suggestions:
        _write_suggestions(project, suggestions, kept, doubtful)
    elif doubtful:
        path = project.follow_file or FOLLOW_FILE
        tell(f"To decide on the likely renames in a spreadsheet, run `prefrank-site check --suggestions {path}`.")


def rows_in(path: Path | None) -> list[Succession]:
    """A file that is there must be a follow file, or else it would be overwritten."""
    return read_successions(path) if path and path.exists() else []


def _print_followed(project: Project, level: str, histories: Histories, verbose: bool) -> None:
    decided = {row.pair for row in project.successions if row.follow}
    followed = [
        Succession(True, level, year, old.code, new.code, new_name=new.name)
        for year, old, new in followed_codes(histories)
    ]
    plain = [row for row in followed if row.pair not in decided]
    lines = []
    if plain:
        by_year = ", ".join(f"{n:,} in {year}" for year, n in sorted(Counter(row.year for row in plain).items()))
        verb = "follows" if project.config.follow_codes else "= true in prefrank.toml would follow"
        lines.append(f"follow_codes {verb} {counted(len(plain), 'code')}: {by_year}.")
        lines += [f"{row.year}: {row.old!r} to {row.new!r}, {row.new_name!r}" for row in plain if verbose]
    if len(followed) > len(plain):
        lines.append(f"{project.follow_file} follows {counted(len(followed) - len(plain), 'code')}.")
    print_findings(f"Changed codes at the level {level}", lines, verbose=True)


def _line_to_paste(row: Succession, years: Sequence[LevelYear]) -> str:
    """A rename holds in every year, so it cannot serve where either code is also used on the other side of it."""
    names = f": {listing(dict.fromkeys([row.old_name, row.new_name]))}" if row.old_name != row.old else ""
    line = f"{toml_value({'level': row.level, 'old': row.old, 'new': row.new})}, # {row.year}, {row.reason}{names}"
    if any(code_key(row.new if found.year < row.year else row.old) in found.entries for found in years):
        return f"# {line}; one of these codes is reused, so only follow_file can follow this"
    return line


def _write_suggestions(project: Project, path: Path, kept: list[Succession], doubtful: list[Succession]) -> None:
    known = {row.pair for row in kept}
    rows = [*kept, *(row for row in doubtful if row.pair not in known)]
    write_successions(path, sorted(rows, key=lambda row: (row.level, row.year, row.within, row.old)))
    undecided = sum(row.follow is None for row in rows)
    tell(
        f"Wrote {path}, with {counted(undecided, 'case')} to decide and {counted(len(rows) - undecided, 'decision')} "
        "kept. Put yes or no under `follow`."
    )
    if not is_follow_file(project, path):
        setting = toml_value(Path(os.path.relpath(path, project.folder)).as_posix())
        tell(f"For its decisions to count, put follow_file = {setting} at the top of prefrank.toml.")
    if git_output(path.parent, "check-ignore", "--", path.name):
        note(f"git ignores {path}, which a build elsewhere would need. Add the line !{path.name} to .gitignore.")


def is_follow_file(project: Project, path: Path) -> bool:
    return project.follow_file is not None and project.follow_file.resolve() == path.resolve()

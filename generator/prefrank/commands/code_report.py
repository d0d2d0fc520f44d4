"""What `check` says of codes that change between years: those that are followed, and the doubtful ones to decide."""

import os
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import pairwise, product
from pathlib import Path

from prefrank.commands.console import print_findings, tell
from prefrank.commands.drafting.config_text import toml_value
from prefrank.commands.drafting.for_readers import FOLLOW_FILE
from prefrank.commands.git import git_output
from prefrank.config.code_changes import Succession, read_successions, write_successions
from prefrank.config.project import Project
from prefrank.errors import counted, listing, note
from prefrank.results.histories import Histories, History, LevelYear, connect, followed_codes
from prefrank.results.successors import likeness, told_apart
from prefrank.spelling import bare_letters, code_key, name_stem

_ALIKE = 0.85
_SAME_RIVALS, _BEYOND_CHANCE = 0.6, 0.15
_MOST_PAIRS = 20_000
_FEW_COMPARISONS = 20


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
        found = list(_doubtful_successions(level, level_years, histories, [*project.successions, *kept]))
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
    print_findings(f"Changed codes at the level {level}", lines)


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


class _Side:
    """One of the two years being compared. Its rivals and parents go by history, since their codes may differ."""

    def __init__(self, found: LevelYear, level: str, histories: Mapping[str, Histories]) -> None:
        self.year, self.entries, self._rivals = found.year, found.entries, found.rivals
        self.histories = histories[level][found.year]
        self._parents = histories.get(found.within or "", {}).get(found.year, {})
        self._sizes = {key: sum(rivals.values()) for key, rivals in found.rivals.items()}
        self._total = sum(self._sizes.values())

    def parent(self, key: str) -> History | None:
        return self._parents.get(self.entries[key].parent or "")

    def rivals(self, key: str) -> dict[History, float]:
        return {self.histories[rival]: count for rival, count in self._rivals.get(key, {}).items()}

    def anyones_rivals(self, key: str) -> dict[History, float]:
        """Returns how often chance alone would have it meet each rival: the larger the rival, the more often."""
        size = self._sizes.get(key, 0)
        share = size / max(self._total - size, 1)
        return {self.histories[rival]: share * self._sizes[rival] for rival in self._rivals.get(key, {})}


def _doubtful_successions(
    level: str, years: Sequence[LevelYear], histories: Mapping[str, Histories], decided: Sequence[Succession]
) -> Iterator[Succession]:
    """One history ends as another begins within the same parent, with a like name or the same rivals.

    In one year a code is in one pair at most, and in none if the analyst has decided to follow it elsewhere.
    """
    for before, now in pairwise(_Side(found, level, histories) for found in years):
        rows = [row for row in decided if (row.level, row.year) == (level, now.year)]
        refused = {(code_key(row.old), code_key(row.new)) for row in rows if row.follow is False}
        old_taken = {code_key(row.old) for row in rows if row.follow}
        new_taken = {code_key(row.new) for row in rows if row.follow}
        are_two = told_apart(before.entries, now.entries)
        merged = {part for history in now.histories.values() for part in history.parts}
        by_parent: dict[History | None, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
        for key, history in before.histories.items():
            if max(history.entries) == before.year and history not in merged and key not in old_taken:
                by_parent[before.parent(key)][0].append(key)
        for key, history in now.histories.items():
            if min(history.entries) == now.year and not history.parts and key not in new_taken:
                by_parent[now.parent(key)][1].append(key)
        for parent, (ended, begun) in by_parent.items():
            for old_key, new_key, reason in _pair_up(before, now, ended, begun, refused, are_two):
                old, new = before.entries[old_key], now.entries[new_key]
                within = parent.names[now.year] if parent else ""
                yield Succession(None, level, now.year, old.code, new.code, old.name, new.name, within, reason)


def _pair_up(
    before: _Side,
    now: _Side,
    ended: list[str],
    begun: list[str],
    refused: set[tuple[str, str]],
    are_two: Callable[[str, str], bool],
) -> Iterator[tuple[str, str, str]]:
    pairs = list(product(ended, begun)) if len(ended) * len(begun) <= _MOST_PAIRS else []
    by_name = {bare_letters(now.entries[key].name): key for key in begun}
    pairs = pairs or [(k, by_name[name]) for k in ended if (name := bare_letters(before.entries[k].name)) in by_name]
    old_rivals, new_rivals = {key: before.rivals(key) for key in ended}, {key: now.rivals(key) for key in begun}
    # Rivals that all objects share cannot choose between several candidates.
    chance = {key: _overlap(old_rivals[key], before.anyones_rivals(key)) if len(pairs) > 1 else 0 for key in ended}
    found = []
    for old, new in (pair for pair in pairs if pair not in refused and not are_two(*pair)):
        entries = before.entries[old], now.entries[new]
        alike = _likeness(*(entry.name for entry in entries))
        stems = {bare_letters(name_stem(entry.name)) if entry.name != entry.code else entry.key for entry in entries}
        shared = _overlap(old_rivals[old], new_rivals[new])
        if alike >= _ALIKE or len(stems) == 1:
            reason = "the same name" if alike == 1 else "a like name"
            found.append((1 + max(alike, _ALIKE) + shared, old, new, reason))
        elif shared >= max(_SAME_RIVALS, chance[old] + _BEYOND_CHANCE):
            found.append((shared, old, new, "the same rivals"))
    old_free, new_free = set(ended), set(begun)
    for _, old, new, reason in sorted(found, key=lambda candidate: -candidate[0]):
        if old in old_free and new in new_free:
            old_free.remove(old)
            new_free.remove(new)
            yield old, new, reason


def _likeness(first: str, second: str) -> float:
    """Returns 0 at once for names that cannot be alike, since there are many pairs."""
    is_near = SequenceMatcher(None, bare_letters(first), bare_letters(second)).quick_ratio() >= _ALIKE
    return likeness(first, second) if is_near else 0


def _overlap(first: dict[History, float], second: dict[History, float]) -> float:
    """Returns the share of their comparisons that two objects have with the same rivals. Unlike sizes lower it."""
    common = sum(min(count, second.get(rival, 0)) for rival, count in first.items())
    return common / max(sum(first.values()), sum(second.values()), _FEW_COMPARISONS)

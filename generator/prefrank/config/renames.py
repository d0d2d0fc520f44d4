"""Follows the renames and mergers of the config from an old code to the newest."""

from collections.abc import Sequence

from prefrank.config.schema import Config, Merger, Rename
from prefrank.errors import PrefrankError
from prefrank.spelling import code_key


class Renames:
    """The renames of one level, with the mergers that have taken place by one year."""

    def __init__(self, changes: Sequence[Rename]) -> None:
        self.changes = changes
        self._step: dict[str, Rename] = {}
        for change in changes:
            for old in change.old:
                if code_key(old) == code_key(change.new):
                    continue
                other = self._step.setdefault(code_key(old), change)
                if code_key(other.new) != code_key(change.new):
                    raise PrefrankError(
                        f"prefrank.toml maps {old!r} to both {other.new!r} and {change.new!r}. Keep one."
                    )
        for old in self._step:
            self.steps(old)

    @classmethod
    def of(cls, config: Config, level: str, main_level: str, year: int = 0) -> "Renames":
        """A rename holds in every year, and a merger from its own. Without a year there are no mergers."""
        changes = [*config.renames, *(merger for merger in config.mergers if merger.year <= year)]
        return cls([change for change in changes if (change.level or main_level) == level])

    @property
    def mergers(self) -> list[Merger]:
        return [change for change in self.changes if isinstance(change, Merger)]

    def steps(self, code: str) -> list[Rename]:
        """Returns the changes that lead from this code to the newest, in their order."""
        steps: list[Rename] = []
        while change := self._step.get(code_key(code)):
            if len(steps) > len(self._step):
                raise PrefrankError(f"prefrank.toml renames {code!r} in a circle. Map each old code to the newest.")
            steps.append(change)
            code = change.new
        return steps

    def newest(self, code: str) -> str:
        return steps[-1].new if (steps := self.steps(code)) else code

    def with_older(self, codes: Sequence[str]) -> list[str]:
        """Returns these codes, and every old code that leads to one of them."""
        keys = set(map(code_key, codes))
        return [*codes, *(old for old in self._step if any(code_key(step.new) in keys for step in self.steps(old)))]

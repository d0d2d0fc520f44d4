"""Git's plumbing, in an index of its own, so that the user's branches and working tree stay as they are."""

import os
import subprocess
from dataclasses import dataclass
from typing import NamedTuple

from prefrank.errors import PrefrankError


class Blob(NamedTuple):
    mode: str
    id: str


Tree = dict[str, Blob]


@dataclass(frozen=True)
class Git:
    environment: dict[str, str]

    def run(self, *arguments: str, given: str = "") -> subprocess.CompletedProcess[bytes]:
        command = ["git", *arguments]
        try:
            return subprocess.run(command, input=given.encode(), capture_output=True, env=os.environ | self.environment)
        except FileNotFoundError:
            raise PrefrankError("`deploy` needs git, which was not found. Install it.") from None

    def __call__(self, *arguments: str, given: str = "", remedy: str = "") -> str:
        done = self.run(*arguments, given=given)
        if done.returncode:
            raise PrefrankError(f"git {arguments[0]} failed: {done.stderr.decode(errors='replace').strip()}\n{remedy}")
        return done.stdout.decode(errors="replace")

    def tree(self, commit: str) -> Tree:
        lines = self("ls-tree", "-r", "-z", "--full-tree", commit).split("\0")[:-1]
        described = (line.split("\t", 1) for line in lines)
        return {name: Blob(about.split()[0], about.split()[2]) for about, name in described}

    def text(self, blob: Blob) -> str:
        return self("cat-file", "blob", blob.id)

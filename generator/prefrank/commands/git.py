"""Asks git about the user's folder, which need not be a repository."""

import shutil
import subprocess
from pathlib import Path


def git_output(folder: Path, *arguments: str) -> str:
    """Returns nothing if git is missing or fails."""
    if not shutil.which("git"):
        return ""
    return subprocess.run(["git", *arguments], cwd=folder, capture_output=True).stdout.decode(errors="replace").strip()

"""Sets up .venv when needed, and runs a task in it. Needs nothing but Python 3.11.

python tasks.py example | test | lint | benchmark | coverage [further arguments]
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

# Each task: the extra that it needs, and its commands. Further arguments go to the last command.
TASKS = {
    "example": ("", ["-m prefrank build"]),
    "test": ("dev", ["-m compileall -q generator", "-m pytest --numprocesses auto --maxprocesses 4 --dist worksteal"]),
    "lint": ("dev", ["-m ruff check", "-m ruff format --check", "lint-imports --no-logo --no-cache", "-m mypy"]),
    "coverage": ("", ["-m benchmarks.coverage"]),
    "benchmark": ("benchmark", ["-m benchmarks"]),
}


def run(first: str, *arguments: str) -> None:
    """Runs Python if `first` is an option, and else the environment's command of that name."""
    command = [PYTHON, first] if first.startswith("-") else [PYTHON.with_name(first)]
    if code := subprocess.run([*command, *arguments], cwd=ROOT).returncode:
        sys.exit(code)


def install(extra: str) -> None:
    stamp = ENVIRONMENT / f"installed-{extra or 'base'}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing into .venv; this happens once.", file=sys.stderr)
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    run("-m", "pip", "install", "--quiet", "--editable", f".[{extra}]" if extra else ".")
    stamp.write_text(wanted)


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("prefrank-site needs Python 3.11 or later.")
    if not arguments or arguments[0] not in TASKS:
        sys.exit(__doc__)
    extra, (*first, last) = TASKS[arguments[0]]
    install(extra)
    for command in first:
        run(*command.split())
    run(*last.split(), *arguments[1:])


if __name__ == "__main__":
    main(sys.argv[1:])

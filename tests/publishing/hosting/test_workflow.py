"""The GitHub Actions workflow that the manual offers."""

import os
import subprocess
import sys
from pathlib import Path

import yaml

from support import EXAMPLES, HEADER, contents, random_rows, succeed, write

WORKFLOW = EXAMPLES / "pages.yml"


def validate(path):
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.github-workflows", str(path)]
    return subprocess.run(command, capture_output=True, text=True)


def test_the_workflow_follows_githubs_schema():
    done = validate(WORKFLOW)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "runs_on" in validate(write("broken.yml", WORKFLOW.read_text().replace("runs-on", "runs_on"))).stdout


def test_its_build_step_needs_only_what_git_holds():
    *_, building, upload = yaml.safe_load(WORKFLOW.read_text())["jobs"]["build"]["steps"]
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}

    def build(folder):
        return subprocess.run(["sh", "-ec", building["run"]], cwd=folder, env=environment, capture_output=True)

    assert b"prefrank.toml" in build(".").stderr
    assert not Path("site").exists()

    write("exports/2016.csv", [HEADER, *random_rows("ABC")])
    own = write("docs/.well-known/security.txt", "Contact: mailto:ranking@example.org")
    succeed("init", "exports")
    succeed("freeze")
    identity = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for step in (
        ["init"],
        ["add", "."],
        ["add", "--force", own],
        ["commit", "-m", "Start"],
        ["clone", ".", "checkout"],
    ):
        subprocess.run(["git", *identity, *step], check=True, capture_output=True)
    assert not Path("checkout/exports/2016.csv").exists()
    done = build("checkout")
    assert done.returncode == 0, done.stderr
    uploaded = contents(Path("checkout", upload["with"]["path"]))
    assert uploaded["2016/ranking.csv"] == uploaded["2016/edition/1/ranking.csv"]
    assert upload["with"]["include-hidden-files"]
    assert [name for name in uploaded if name.startswith(".")] == [".well-known/security.txt"]

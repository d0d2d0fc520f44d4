"""The installed command, as a user gets it."""

import subprocess
import sys
import venv

import pandas as pd

from support import HEADER, ROOT, frame, random_rows, records, write


def test_the_wheel_works_without_the_dev_dependencies(tmp_path):
    def run(*command):
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path / "dist", ROOT)
    venv.create("environment", symlinks=sys.platform != "win32")
    commands = tmp_path / "environment" / ("Scripts" if sys.platform == "win32" else "bin")
    wheel = next((tmp_path / "dist").glob("*.whl"))
    run(sys.executable, "-m", "pip", "--python", commands / "python", "install", "--quiet", "--no-compile", wheel)
    assert run(commands / "python", "-c", "import importlib.util as u; print(u.find_spec('pytest'))") == "None\n"

    run(commands / "prefrank-site", "build", write("a.csv", [HEADER, *random_rows("ABC")]))
    assert (tmp_path / "site" / "faculty" / "a" / "index.html").is_file()

    # Arrow needs pandas to read a duration in nanoseconds.
    rows = frame(random_rows("XYZ"))
    write("typed/a.parquet", rows.assign(time_spent=pd.to_timedelta(1500 + rows.index, unit="ns")).to_parquet())
    run(commands / "prefrank-site", "init", "typed")
    assert {row["code"] for row in records(run(commands / "prefrank-site", "rank", "--format", "csv"))} == set("XYZ")

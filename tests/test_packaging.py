"""The installed command, as a user gets it."""

import subprocess
import sys
import venv
from importlib import metadata
from pathlib import Path

import pandas as pd
from packaging.requirements import Requirement

from support import HEADER, ROOT, frame, random_rows, records, write


def needs_of(distribution, seen, extras=()):
    for needed in map(Requirement, distribution.requires or []):
        applies = not needed.marker or any(needed.marker.evaluate({"extra": extra}) for extra in ("", *extras))
        if applies and (key := (needed.name, *needed.extras)) not in seen:
            seen.add(key)
            yield (found := metadata.distribution(needed.name))
            assert needed.specifier.contains(found.version, prereleases=True)
            yield from needs_of(found, seen, needed.extras)


def test_the_wheel_works_without_the_dev_dependencies(tmp_path):
    def run(*command):
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path / "dist", ROOT)
    venv.create("environment", symlinks=sys.platform != "win32")
    commands = tmp_path / "environment" / ("Scripts" if sys.platform == "win32" else "bin")
    wheel = next((tmp_path / "dist").glob("*.whl"))
    run(sys.executable, "-m", "pip", "--python", commands / "python", "install", "--quiet", "--no-deps", wheel)
    # Installing what the wheel asks for takes half a minute, so the copies that are here already are linked in.
    packages = Path(run(commands / "python", "-c", "import sysconfig; print(sysconfig.get_path('purelib'))").strip())
    (installed,) = metadata.distributions(name="prefrank-site", path=[str(packages)])
    for needed in needs_of(installed, set()):
        for top in {file.parts[0] for file in needed.files} - {"..", "__pycache__"}:
            if not (packages / top).exists():
                (packages / top).symlink_to(needed.locate_file(top))
    assert run(commands / "python", "-c", "import importlib.util as u; print(u.find_spec('pytest'))") == "None\n"

    run(commands / "prefrank-site", "build", write("a.csv", [HEADER, *random_rows("ABC")]))
    assert (tmp_path / "site" / "faculty" / "a" / "index.html").is_file()

    # Arrow needs pandas to read a duration in nanoseconds.
    rows = frame(random_rows("XYZ"))
    write("typed/a.parquet", rows.assign(time_spent=pd.to_timedelta(1500 + rows.index, unit="ns")).to_parquet())
    run(commands / "prefrank-site", "init", "typed")
    assert {row["code"] for row in records(run(commands / "prefrank-site", "rank", "--format", "csv"))} == set("XYZ")

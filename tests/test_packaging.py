import os
import subprocess
import sys
import zipfile

from support import HEADER, ROOT, random_rows, write


def test_the_wheel_builds_a_site_from_a_csv_in_an_empty_folder(tmp_path):
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path / "dist", ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next((tmp_path / "dist").glob("*.whl"))) as wheel:
        wheel.extractall("installed")
    write("empty/a.csv", [HEADER, *random_rows("ABC")])
    script = "from prefrank import __main__, publishing; print(publishing.__file__); __main__.main()"
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "installed")}
    done = subprocess.run(
        [sys.executable, "-c", script, "build", "a.csv"],
        cwd="empty",
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.strip() == str(tmp_path / "installed" / "prefrank" / "publishing" / "__init__.py")
    assert (tmp_path / "empty" / "site" / "faculty" / "a" / "index.html").is_file()

import contextlib
import gc
import hashlib
import os

# As the command does. This must come before NumPy is imported: its threads would fight the other tests' for the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

from support import EXAMPLES, HEADER, ROOT, random_rows, succeed, unavailable, write

gc.set_threshold(100_000)

pytest_plugins = ["support.browsing"]

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    max_examples=40,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session", autouse=True)
def _with_a_cache_of_its_own():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PREFRANK_CACHE", str(ROOT / ".pytest_cache" / "prefrank"))
        yield


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        unavailable("../shared/data is missing")
    return folder


@pytest.fixture(scope="session")
def build_once(tmp_path_factory):
    """Builds a site for the whole run. Whichever process asks first builds it, and the others wait and share it."""
    root = tmp_path_factory.getbasetemp()
    root = root.parent if os.environ.get("PYTEST_XDIST_WORKER") else root

    def build(*arguments):
        folder = root / f"build-{hashlib.sha256(repr(arguments).encode()).hexdigest()[:8]}"
        folder.mkdir(exist_ok=True)
        with FileLock(folder / "lock"), contextlib.chdir(folder):
            if not (folder / "site").exists():
                succeed("build", *arguments, "--site-url", "https://example.org/sub/path/")
        return folder / "site"

    return build


@pytest.fixture(scope="session")
def example_site(build_once):
    return build_once()


@pytest.fixture(scope="session")
def medicine_site(build_once):
    return build_once(EXAMPLES / "medicine")


@pytest.fixture(scope="session")
def chile_site(build_once, shared):
    return build_once(shared / "chile", "--config", EXAMPLES / "chile.toml")


@pytest.fixture(scope="session")
def lithuania_site(build_once, shared):
    return build_once(shared / "lithuania", "--config", EXAMPLES / "lithuania.toml")


@pytest.fixture(scope="session")
def hungarian_site(build_once, tmp_path_factory):
    folder = tmp_path_factory.mktemp("hungarian")
    names = {
        "G": "Győri Kar",
        "L": "Łódź",
        "K": "Київ",
        "O": "Ócsa",
        "Z": "Zala",
        "R": "Régi Név",
        "U-7": "Új Név",
    }
    rows = random_rows(list("GLKOZR"), 2015, 2000) + random_rows([*"GLKOZ", "U-7"], 2016, 2500)
    write(folder / "a.csv", [[*HEADER, "name"], *([*row, names[row[3]]] for row in rows)])
    write(folder / "prefrank.toml", '[[renames]]\nold = "R"\nnew = "U-7"')
    write(folder / "mkdocs.yml", "site_name: Rangsor\ntheme:\n  language: hu")
    return build_once(folder)


@pytest.fixture(scope="session")
def stored_site(build_once):
    return build_once(ROOT / "tests" / "stored" / "format-1")


@pytest.fixture(scope="session")
def editions_site(build_once):
    return build_once("--config", ROOT / "tests" / "stored" / "editions-1" / "prefrank.toml")

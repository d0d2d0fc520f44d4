"""`deploy` leaves other people's work alone. The sites here are a few files, and the remote is a folder."""

import shutil
import subprocess
from pathlib import Path

import pytest

from prefrank.publishing.hosting.output import Manifest, write_manifest
from support import refuse, run, succeed, write

DEPLOY = ("deploy", "--remote", "remote.git")
SITE = {"index.html": "ours", "assets/prefrank/main.js": ""}


def git(*arguments):
    identity = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
    return subprocess.run(["git", *identity, *arguments], capture_output=True, text=True, check=True).stdout


def published():
    names = git("-C", "remote.git", "ls-tree", "-rz", "--name-only", "gh-pages").split("\0")[:-1]
    return {name: git("-C", "remote.git", "show", f"gh-pages:{name}") for name in names}


def make_site(files):
    shutil.rmtree("site", ignore_errors=True)
    for name, text in (SITE | files).items():
        write(f"site/{name}", text)
    write_manifest(Path("site"), Manifest(None, []))


def commit(files, subject="Edit"):
    """Someone pushes to the branch. A file without a text is removed."""
    if git("ls-remote", "remote.git"):
        git("-C", "clone", "pull", "-q", "../remote.git", "gh-pages")
    for name, text in files.items():
        Path("clone", name).unlink() if text is None else write(f"clone/{name}", text)
    for step in (["add", "."], ["commit", "-qm", subject], ["push", "-q", "../remote.git", "gh-pages"]):
        git("-C", "clone", *step)


@pytest.fixture(autouse=True)
def _remote_and_site(_in_an_empty_folder):
    git("init", "-q", "--bare", "remote.git")
    git("init", "-q", "-b", "gh-pages", "clone")
    make_site({})


@pytest.mark.parametrize(
    ("theirs", "subject", "listed"),
    [
        ({"index.html": "theirs"}, "Start", "index.html: replaced"),
        ({"index.html": "theirs", ".nojekyll": ""}, "Publish the ranking", "index.html: replaced"),
        ({"assets/javascripts/app.js": "theirs"}, "Start", "assets/javascripts/app.js: deleted"),
        ({"CNAME": "ranking.example.org"}, "Start", ""),
    ],
)
def test_a_branch_that_deploy_did_not_make_needs_a_yes_once(theirs, subject, listed):
    commit(theirs, subject)
    assert listed in refuse(*DEPLOY, saying=["not made by `deploy`", "--branch", "Nothing was published"]).stdout
    assert published() == theirs
    assert run(*DEPLOY, given="y\n").exit_code == 0
    make_site({"index.html": "newer"})
    succeed(*DEPLOY)
    assert published()["index.html"] == "newer"


@pytest.mark.parametrize(
    ("theirs", "listed"),
    [
        ({"index.html": "theirs"}, "index.html: replaced"),
        ({"index.html": None}, "index.html: put back"),
        ({"assets/prefrank/theirs.js": ""}, "assets/prefrank/theirs.js: deleted"),
        ({"assets/stylesheets/ő.css": ""}, "assets/stylesheets/ő.css: deleted"),
    ],
)
def test_what_others_did_on_our_branch_needs_a_yes(theirs, listed):
    succeed(*DEPLOY)
    commit(theirs)
    assert f"\n  {listed}\n" in refuse(*DEPLOY, saying=["Someone else has changed gh-pages"]).stdout
    succeed(*DEPLOY, "--yes")
    assert published() == SITE | {".nojekyll": ""}


def test_their_domain_and_hidden_files_stay_theirs_through_deployments():
    succeed(*DEPLOY)
    theirs = {"CNAME": "ranking.example.org", ".well-known/theirs.txt": "theirs", ".nojekyll": "\n"}
    commit(theirs)
    make_site({".well-known/ours.txt": "ours"})
    succeed(*DEPLOY)
    make_site({".well-known/ours.txt": "newer"})
    succeed(*DEPLOY)
    assert published() == SITE | theirs | {".well-known/ours.txt": "newer"}

    make_site({"CNAME": "other.example.org", ".well-known/theirs.txt": "ours"})
    report = refuse(*DEPLOY, saying=["Someone else"]).stdout.splitlines()
    assert {"  CNAME: replaced", "  .well-known/theirs.txt: replaced", "  /.well-known/ours.txt"} <= set(report)
    make_site({})
    succeed(*DEPLOY, "--yes")
    assert published() == SITE | theirs


@pytest.mark.parametrize(
    "name", ["prefrank.toml", "a/b/prefrank.toml", "ranking/mkdocs.yaml", "ranking/editions/2016/1/edition.json"]
)
@pytest.mark.parametrize("is_ours", [False, True])
def test_sources_at_any_depth_are_refused_even_with_yes(name, is_ours):
    if is_ours:
        succeed(*DEPLOY)
    commit({name: "sources"})
    refuse(*DEPLOY, "--yes", saying=["holds your sources", name, "--branch"])
    assert published()[name] == "sources"


def test_a_config_that_the_site_offers_as_a_download_is_no_source():
    for text in ("first", "second"):
        make_site({"about/prefrank.toml": text})
        succeed(*DEPLOY)
    assert published()["about/prefrank.toml"] == "second"


def test_a_branch_as_the_first_release_left_it_is_ours():
    theme = {"assets/javascripts/bundle.a5f9d56c.min.js": "", "assets/stylesheets/main.57a0d79d.min.css": ""}
    commit(SITE | theme | {".nojekyll": "", "assets/prefrank/old.js": ""}, "Publish the ranking")
    commit({"CNAME": "ranking.example.org"}, "Create CNAME")
    assert succeed(*DEPLOY).stdout == ""
    assert published().keys() == {*SITE, ".nojekyll", "CNAME"}


@pytest.mark.parametrize("name", ["assets/javascripts/extra.js", "assets/stylesheets/extra.css", "files/data.json"])
def test_a_publishers_own_asset_is_an_address(name):
    make_site({name: ""})
    succeed(*DEPLOY)
    make_site({})
    refusal = refuse(*DEPLOY, saying=["linked to"])
    assert f"\n  /{name}\n" in refusal.stdout
    assert "freeze" not in refusal.stderr

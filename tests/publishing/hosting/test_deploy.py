"""Deployment to a bare repository on this machine."""

import contextlib
import subprocess

import pytest

from prefrank.publishing.hosting.losses import describe_revision, has_same_standings
from support import HEADER, random_rows, refuse, run, succeed, write


def git(*arguments):
    identity = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
    return subprocess.run(["git", *identity, *arguments], capture_output=True, text=True, check=True).stdout


def published(branch="gh-pages"):
    return git("-C", "remote.git", "ls-tree", "-r", "--name-only", branch).splitlines()


def head():
    return git("-C", "remote.git", "rev-parse", "gh-pages")


@pytest.fixture
def built_site():
    git("init", "-q", "--bare", "remote.git")
    write("data/2015.csv", [HEADER, *random_rows("ABCD", 2015)])
    succeed("build", "data")


def test_a_new_year_goes_out_unasked_and_a_changed_one_is_stopped(built_site):
    git("init", "-q")
    git("remote", "add", "origin", "remote.git")
    write("site/.secret", "hidden entries are not ours to publish")
    succeed("deploy")
    assert {".nojekyll", "index.html", "2015/ranking.csv"} <= set(published())
    assert [name for name in published() if name.startswith(".") or name.endswith("2015.csv")] == [".nojekyll"]
    assert git("branch") == git("ls-files") == ""
    assert "already" in succeed("deploy").stderr

    git("clone", "-q", "-b", "gh-pages", "remote.git", "clone")
    write("clone/CNAME", "ranking.example.org")
    for step in (["add", "."], ["commit", "-qm", "Set the domain"], ["push", "-q"]):
        git("-C", "clone", *step)

    write("data/2016.csv", [HEADER, *random_rows("ABCE", 2016)])
    succeed("build", "data")
    assert succeed("deploy").stdout == ""
    assert {"CNAME", "2016/index.html"} <= set(published())

    before = head()
    write("data/2015.csv", [HEADER, *random_rows("BAC", 2015)])
    succeed("build", "data")
    report = refuse("deploy", saying=["Nothing was published", "--yes", "prefrank-site freeze"]).stdout
    assert "\n  /faculty/d/\n" in report
    assert "/2015/: 1 row removed" in report
    assert '/2016/: its "since 2015" column would count from other figures' in report
    assert "data.json" not in report
    assert run("deploy", given="n\n").exit_code == 1
    assert head() == before
    with contextlib.chdir("data"):
        succeed("deploy", "--yes", "--out", "../site")
    assert "2015/index.html" in published()
    assert "faculty/d/index.html" not in published()
    assert git("-C", "remote.git", "rev-parse", "gh-pages^") == before


def test_only_a_year_put_in_between_changes_a_later_table(built_site):
    succeed("deploy", "--remote", "remote.git")
    write("data/2013.csv", [HEADER, *random_rows("ABCD", 2013)])
    succeed("build", "data")
    succeed("deploy", "--remote", "remote.git")
    write("data/2014.csv", [HEADER, *random_rows("ABCD", 2014)])
    succeed("build", "data")
    report = refuse("deploy", "--remote", "remote.git", saying=["--yes"]).stdout
    assert report.strip().splitlines()[1:] == ["  /2015/: its changes would count from 2014, not from 2013"]


def test_a_year_that_is_frozen_and_corrected_goes_out_unasked(built_site):
    write("data/prefrank.toml", "")
    succeed("deploy", "--remote", "remote.git")
    succeed("freeze", "data")
    write("data/2015.csv", [HEADER, *random_rows("BAC", 2015)])
    succeed("freeze", "data", "--note", "D was listed by mistake.")
    succeed("build", "data")
    first = git("-C", "remote.git", "show", "gh-pages:2015/ranking.csv")
    told = succeed("deploy", "--remote", "remote.git").stderr
    assert "The correction removes /faculty/d/" in told
    assert "Removed by a correction" in git("-C", "remote.git", "show", "gh-pages:faculty/d/index.html")
    assert git("-C", "remote.git", "show", "gh-pages:2015/edition/1/ranking.csv") == first
    assert git("-C", "remote.git", "show", "gh-pages:2015/ranking.csv") != first

    succeed("withdraw", "--year", 2015, "--edition", 1, "--note", "D asked.", "--config", "data/prefrank.toml")
    succeed("build", "data")
    assert "The withdrawn edition /2015/edition/1/ loses" in succeed("deploy", "--remote", "remote.git").stderr
    assert {name.rpartition("/")[2] for name in published() if name.startswith("2015/edition/1/")} == {"index.html"}


def test_a_site_that_was_built_before_a_withdrawal_is_not_published(built_site):
    write("data/prefrank.toml", "")
    succeed("freeze", "data")
    succeed("build", "data")
    succeed("withdraw", "--config", "data/prefrank.toml", "--year", 2015, "--edition", 1, "--note", "A mistake.")
    refuse("deploy", "--remote", "remote.git", "--yes", saying=["/2015/edition/1/", "prefrank-site build"])
    succeed("build", "data")
    succeed("deploy", "--remote", "remote.git")
    assert "2015/edition/1/index.html" in published()
    assert [name for name in published() if name.endswith("ranking.csv")] == []


def test_other_remotes_and_branches(built_site):
    refuse("deploy", saying=["'origin'", "--remote"])
    refuse("deploy", "--out", "data", saying=["no built site"])
    succeed("deploy", "--remote", "remote.git", "--branch", "pages")
    assert "index.html" in published("pages")
    git("init", "-q", "-b", "main")
    git("add", write("prefrank.toml", ""))
    git("commit", "-qm", "Start")
    git("push", "-q", "remote.git", "main")
    refuse("deploy", "--remote", "remote.git", "--branch", "main", "--yes", saying=["holds your sources"])


def test_the_remote_and_the_branch_of_mkdocs_yml_are_used_unless_options_name_others(built_site):
    write("mkdocs.yml", "remote_name: remote.git\nremote_branch: live")
    succeed("build", "data")
    assert "to live on remote.git" in succeed("deploy").stderr
    succeed("deploy", "--branch", "trial")
    assert published("live") == published("trial")
    refuse("deploy", "--remote", "origin", saying=["'origin'"])


def test_rounding_noise_is_no_revision():
    table = "weighting,method,code,name,rank,score\nw,m,A,{},1,{}\n".format
    assert describe_revision(table("x", 0.1), table("x", 0.1000000001)) is None
    assert describe_revision(table("x", 0.1), table("x", 0.101)) == "1 row with another figure"
    assert describe_revision(table("x", 0.1), table("y", 0.1)) == "1 row with another name"


def test_only_the_default_rankings_figures_decide_the_next_years_changes():
    table = "weighting,method,code,name,rank\nunweighted,least-squares,A,{},{}\nweighted,row-sum,A,x,{}\n".format
    assert has_same_standings(table("x", 1, 1), table("y", 1, 2))
    assert not has_same_standings(table("x", 1, 1), table("x", 2, 1))

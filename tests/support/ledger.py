"""Reads the project in the current folder as `check` does, and follows the advice in its messages."""

import json
import re
import tomllib
import warnings
from collections import Counter
from pathlib import Path

from prefrank.config.project import open_project
from prefrank.reading.plan import Scope
from prefrank.reading.years import survey_dataset
from support import write


def survey(*data):
    with warnings.catch_warnings(action="ignore"):
        return survey_dataset(open_project(list(map(Path, data)), None), Scope(everything=True))


def lists_of(year):
    """Counts each list, as a tuple of codes."""
    roster, lists = year.rosters[year.main_level], {}
    for applicant, offer in zip(year.records.applicant.tolist(), year.records.offer.tolist(), strict=True):
        lists.setdefault(applicant, []).append(roster.entries[roster.of_offer[offer]].code)
    return Counter(map(tuple, lists.values()))


def read_lists(*data):
    dataset = survey(*data)
    assert dataset.faults == []
    return lists_of(dataset.years[-1])


def configure(**settings):
    write("prefrank.toml", "[applications]\n" + "".join(f"{k} = {json.dumps(v)}\n" for k, v in settings.items()))


def follow(message, answer=0):
    """Puts into the config what a message says to set, as a user would."""
    advice = re.findall(r"set (\w+ = .*?) under \[applications]", message)[answer]
    path = Path("prefrank.toml")
    present = tomllib.loads(path.read_text())["applications"] if path.exists() else {}
    configure(**present | tomllib.loads(re.sub(r" and (?=\w+ = )", "\n", advice)))

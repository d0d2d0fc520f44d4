"""MkDocs's `!relative` tag. MkDocs gets a copy of the config in a work folder, where the tag would point amiss."""

from functools import partial
from pathlib import Path
from typing import Any

import yaml
from mkdocs.utils.yaml import get_yaml_loader

_TAG = "!relative"


class PageFolder:
    """The bare tag means the folder of the page being rendered. Only MkDocs knows that, so it gets the tag back."""


yaml.add_representer(PageFolder, lambda dumper, _: dumper.represent_scalar(_TAG, ""))


def loader_for(config_folder: Path, docs_dir: str) -> Any:
    """Returns MkDocs's loader, with `$config_dir` and `$docs_dir` standing for the publisher's own folders."""
    folders = {"$config_dir": config_folder.resolve(), "$docs_dir": (config_folder / docs_dir).resolve()}
    loader = get_yaml_loader()  # type: ignore[no-untyped-call, unused-ignore]
    loader.add_constructor(_TAG, partial(_construct, folders))
    return loader


def _construct(folders: dict[str, Path], loader: yaml.Loader, node: yaml.ScalarNode) -> str | PageFolder:
    value = loader.construct_scalar(node)
    if not value:
        return PageFolder()
    start, _, rest = value.partition("/")
    if start not in folders:
        problem = f"{_TAG} stands alone, or before $config_dir or $docs_dir, but not before {value!r}"
        raise yaml.MarkedYAMLError(problem=problem, problem_mark=node.start_mark)
    return str(folders[start] / rest)

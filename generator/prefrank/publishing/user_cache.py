"""Keeps what is slow to make and has no data in it: the charts' script and specifications, and compiled templates.

A cache that is missing, damaged or cannot be written only costs time.
"""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import NamedTemporaryFile

import jinja2
from jinja2.bccache import Bucket
from platformdirs import user_cache_path


def kept(name: str, made_from: str, make: Callable[[], bytes]) -> bytes:
    """Returns what `make` gives. It is called again only when `made_from` has changed."""
    if (content := _read(name, made_from)) is None:
        _write(name, made_from, content := make())
    return content


class CompiledTemplates(jinja2.BytecodeCache):
    """Spares each build, and each of its processes, the compiling of the templates that have not changed."""

    def __init__(self, made_from: str = "") -> None:
        """`made_from` must hold whatever else the compiled code depends on, beside a template's text."""
        self._made_from = f"{jinja2.__version__} {made_from}"

    def load_bytecode(self, bucket: Bucket) -> None:
        if compiled := _read(f"templates/{bucket.key}", self._made_from):
            bucket.bytecode_from_string(compiled)

    def dump_bytecode(self, bucket: Bucket) -> None:
        _write(f"templates/{bucket.key}", self._made_from, bucket.bytecode_to_string())


def _path(name: str) -> Path:
    return Path(os.environ.get("PREFRANK_CACHE") or user_cache_path("prefrank-site"), name)


def _seal(made_from: str, content: bytes) -> bytes:
    return hashlib.sha256(made_from.encode() + content).hexdigest().encode()


def _read(name: str, made_from: str) -> bytes | None:
    with suppress(OSError):
        seal, _, content = _path(name).read_bytes().partition(b"\n")
        return content if seal == _seal(made_from, content) else None
    return None


def _write(name: str, made_from: str, content: bytes) -> None:
    path = _path(name)
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with NamedTemporaryFile(dir=path.parent, delete=False) as draft:
            draft.write(_seal(made_from, content) + b"\n" + content)
        Path(draft.name).replace(path)

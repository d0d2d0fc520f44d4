"""Settings for a process of our own that makes one short run. A program that uses the API is left alone."""

import gc
import os
import sys
from collections.abc import Sequence
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import LazyLoader

_IMPORTED_BY_SCIPY_BUT_UNUSED = ("numpy.f2py", "numpy.testing")


def tune_process() -> None:
    """To be called before NumPy is imported."""
    sys.meta_path.insert(0, _FewerImports())
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its threads would get no work, yet spin as they start.
    gc.set_threshold(100_000)  # Most objects live to the end, so frequent collections only cost time.
    bytes(31 * 2**20)  # Once it has freed a block this large, glibc keeps arrays' memory for reuse.


class _FewerImports(MetaPathFinder):
    """Spares what our libraries import only in passing."""

    def find_spec(self, fullname: str, path: Sequence[str] | None, *_: object, **__: object) -> ModuleSpec | None:
        if fullname == "pandas":  # No command needs it, and Arrow only looks for its Series.
            raise ModuleNotFoundError("The command runs without pandas.", name=fullname)
        spec = PathFinder.find_spec(fullname, path) if fullname in _IMPORTED_BY_SCIPY_BUT_UNUSED else None
        if spec and spec.loader:
            spec.loader = LazyLoader(spec.loader)
        return spec

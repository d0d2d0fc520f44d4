"""Turns the tables' drawings into PNG in other processes, while the pages are being written."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from prefrank.errors import listing, note
from prefrank.parallel import Crew
from prefrank.publishing.charts import converting

Drawing = tuple[str, float]
"""A drawing is an SVG and the scale of its PNG."""
_BATCH = 8


@contextmanager
def converting_to_png(drawings: Mapping[Path, Drawing], crew: Crew, cache: Path) -> Iterator[None]:
    """By the end of the block each path holds its drawing's PNG. The cache keeps those of the last build."""
    paths: dict[Drawing, list[Path]] = defaultdict(list)
    for path, drawing in drawings.items():
        paths[drawing].append(path)
    foreign = [drawing for drawing in paths if converting.BEYOND_ITS_OWN_FONT.search(drawing[0])]
    release = converting.converter_version()
    kept = {d: cache / hashlib.sha256(f"{release}{d}".encode()).hexdigest() for d in paths if d not in foreign}
    missing = [drawing for drawing, file in kept.items() if not file.is_file()]
    batches = [missing[start : start + _BATCH] for start in range(0, len(missing), _BATCH)]
    tasks = [crew.start(converting.pngs_in_own_font, batch) for batch in batches]
    # The system's fonts need a process that has not settled on the own one. They may change, so nothing is kept.
    with Crew(1 if foreign else 0) as other:
        with_system_fonts = other.start(_with_system_fonts, foreign) if foreign else None
        yield
        made = dict(zip(foreign, with_system_fonts.result(), strict=True)) if with_system_fonts else {}
    made |= dict(zip(missing, (png for task in tasks for png in task.result()), strict=True))
    cache.mkdir(exist_ok=True)
    for drawing in missing:
        (cache / "draft").write_bytes(made[drawing])
        (cache / "draft").replace(kept[drawing])
    for unused in set(cache.iterdir()) - set(kept.values()):
        unused.unlink()
    for drawing, targets in paths.items():
        for target in targets:
            target.write_bytes(made.get(drawing) or kept[drawing].read_bytes())


def _with_system_fonts(drawings: list[Drawing]) -> list[bytes]:
    letters = sorted({c for text, _ in drawings for c in converting.BEYOND_ITS_OWN_FONT.findall(text) if c.isalnum()})
    if lacking := converting.letters_without_font(letters):
        note(
            f"No font on this machine can draw {listing(lacking)}, so the PNG charts show boxes in their place. "
            "Install a font that has them, such as Noto Sans for that script, and build again."
        )
    return converting.pngs(drawings)

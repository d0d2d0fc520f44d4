"""Points out a publisher's overrides that would have no effect."""

import re
from pathlib import Path

from prefrank.errors import note, suggestion

_BLOCK = re.compile(r"{%-?\s*block\s+(\w+)")


def note_idle_templates(theirs: Path, ours: Path) -> None:
    shipped = {path.name: path for path in ours.rglob("*.j2")}
    for path in sorted(theirs.rglob("*.j2")):
        original = shipped.get(path.name)
        if original is None:
            if hint := suggestion(path.name, shipped):
                note(f"{path} replaces no template.{hint}")
            continue
        if path.relative_to(theirs) != original.relative_to(ours):
            note(f"{path} replaces no template. Move it to {theirs / original.relative_to(ours)}.")
        text = path.read_text(encoding="utf-8", errors="replace")
        known = _BLOCK.findall(original.read_text(encoding="utf-8"))
        for block in _BLOCK.findall(text) if "extends" in text else ():
            if block not in known:
                note(f"{path}: the original has no block {block!r}.{suggestion(block, known)}")

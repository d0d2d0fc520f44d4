"""Recognises the files that operating systems and editors leave in folders, which are nobody's work."""

import re

_LITTER = re.compile(
    r"desktop\.ini|(eh)?thumbs(_vista)?\.db(:encryptable)?|\.ds_store|\._.*|__macosx|icon\r|\.directory"
    r"|~\$.*|\.~lock\..*|.*~|\..*\.sw[a-p]|.*___jb_(tmp|old)___",
    re.IGNORECASE | re.DOTALL,
)


def is_litter(path: str) -> bool:
    """Takes a name, or a relative path with / between its names."""
    return any(map(_LITTER.fullmatch, path.split("/")))

"""Guesses the code page of text that is not UTF-8.

The right page spells words: its letters belong to one alphabet, and no symbol or stray capital interrupts them.
Where several pages do that equally well, chardet's models of the languages choose.
"""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

# The order settles what nothing else does.
PAGES = (
    *("cp1252", "cp1250", "cp1257", "cp1251", "cp1253", "cp1254"),
    *("iso8859-2", "cp850", "cp852", "mac-roman", "cp1255", "cp1256", "cp932", "gb18030", "cp949"),
)
# The letters beyond ASCII of the languages that these pages serve.
_LATIN_ALPHABETS = (
    *("áéíóúüñ", "áâãàçéêíóôõú", "àâæçéèêëîïôœùûüÿ", "àçéèíïóòúü", "àèéìòù", "äöüßé", "åäöé", "åæøé", "áéëïóöüè"),
    *("áðéíóúýþæö", "áéíóöőúüű", "ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "čćđšž", "ăâîşţ", "çë"),
    *("ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž", "âçğıîöşûü"),
)
_OTHER_SCRIPTS = ("[а-яёєіїґўђјљњћџѓќѕ]", "[ά-ώΐ]", "[א-ת׳״]", "[ء-ْپچژکگ،]", "[ぁ-ヿ一-鿿々、。（）]", "[가-힣]")
_NEUTRAL = re.compile("[\x00-\x7f\xa0–—‘’“”„«»…№€]")
# One byte is ő in cp1250 and õ in cp1252, too little for a detector. Portuguese has õ only before e.
_LIKELY_DOUBLE_ACUTE = re.compile(rb"[\xd5\xf5](?![eE])")
_AS_GOOD = 0.002


def guess_code_page(cells: Sequence[bytes]) -> str:
    import chardet  # Few files need it.

    sample = b"\n".join(cells)
    fits = {page: _fit(sample, page) for page in PAGES}
    best = [page for page, fit in fits.items() if fit >= max(fits.values()) - _AS_GOOD]
    if {"cp1250", "cp1252"} <= set(best) and _LIKELY_DOUBLE_ACUTE.search(sample):
        return "cp1250"

    def confidence(page: str) -> float:
        # The models know running text, and agencies often write in capitals.
        running = sample.decode(page, "replace").lower().encode(page, "replace")
        found = chardet.detect(running, include_encodings=[page], no_match_encoding=page)
        return found["confidence"] or 0.0

    readings = {sample.decode(page, "replace"): page for page in reversed(best)}
    return max((page for page in best if page in readings.values()), key=confidence)


def _fit(sample: bytes, page: str) -> float:
    """Returns the share of the characters beyond ASCII that make sense when read in this page."""
    try:
        text = sample.decode(page)
    except UnicodeDecodeError:
        return -1.0
    letters = Counter(_NEUTRAL.sub("", text.replace("İ", "I").lower()))
    latin = max(sum(letters[letter] for letter in alphabet) for alphabet in _LATIN_ALPHABETS)
    # Latin words have few accented letters in a row, and other scripts do not mix with Latin within a word.
    latin -= len(re.findall(r"(?=[^\x00-\x7f]{4})", text))
    other = max(len(re.findall(script, "".join(letters.elements()))) for script in _OTHER_SCRIPTS)
    other -= len(re.findall(r"(?=[a-zA-Z][^\W\x00-\x7f]|[^\W\x00-\x7f][a-zA-Z])", text))
    stray_capitals = sum(a.islower() and b.isupper() and not (a + b).isascii() for a, b in pairwise(text))
    if other >= 0.9 * letters.total():  # Many pages make some script of any bytes, so a stray mark must not decide.
        other = letters.total()
    return (max(latin, other) - stray_capitals) / max(letters.total(), 1)

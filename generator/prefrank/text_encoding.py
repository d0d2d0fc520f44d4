"""Reads text files as UTF-8, whichever encoding they are in."""

import codecs
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, dropwhile, islice, pairwise
from pathlib import Path

import numpy as np

from prefrank.errors import PrefrankError, note

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CELL = re.compile(rb'(?:[\x81-\x9f]\||[^,;\t|"\r\n])+')  # Shift JIS has letters that end in the byte of |.
_SAMPLE_CELLS = 2_000

SET_ENCODING = 'set `encoding` for this file in prefrank.toml, as in encoding = "cp1250"'
SAVE_AS_UTF8 = "save the file as UTF-8"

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


@dataclass
class EncodedText:
    chunks: Callable[[], Iterator[bytes]]
    """Reads the bytes from their start."""
    label: str
    declared: str | None = None
    remedy: str = SET_ENCODING

    def as_utf8(self) -> Iterator[bytes]:
        """Yields the text with \\n or \\r\\n at the ends of lines, and none of its byte-order marks."""
        decoder, carried = None, b""
        for number, chunk in enumerate(chain(self.chunks(), [b""])):
            at_end = not chunk
            # Whatever would be guessed reads ASCII alike, so the encoding is not sought until it matters.
            if decoder or self.declared or not chunk.isascii() or b"\0" in chunk:
                encoding = self._encoding
                decoder = decoder or codecs.getincrementaldecoder("utf-8-sig" if encoding == "utf-8" else encoding)()
                try:
                    chunk = decoder.decode(chunk, final=at_end).replace("\ufeff", "").encode()
                except UnicodeError as error:
                    raise PrefrankError(
                        f"{self._place(number, chunk[: getattr(error, 'start', 0)])}: this is not {encoding} text; "
                        f"the file may be damaged or mix two encodings. Export it again, or {self.remedy}."
                    ) from None
                if b"\0" in chunk:
                    place = self._place(number, chunk.partition(b"\0")[0])
                    raise PrefrankError(f"{place}: a zero byte, so the file is damaged. Export it again.")
            if carried or b"\r" in chunk:
                chunk = carried + chunk
                body = chunk if at_end else chunk.rstrip(b"\r")
                chunk, carried = _without_lone_returns(body), chunk[len(body) :][:2]
            yield chunk

    def _place(self, sound_chunks: int, sound_part: bytes) -> str:
        before = chain(islice(self.as_utf8(), sound_chunks), [sound_part])
        line = 1 + sum(chunk.count(b"\n") for chunk in before)
        return f"{self.label}, line {line}"

    @cached_property
    def _encoding(self) -> str:
        """A byte-order mark decides, then the user, then valid UTF-8. A code page is a guess, and is announced."""
        chunks = self.chunks()
        start = next(chunks, b"")
        marked = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
        if marked or self.declared:
            return marked or str(self.declared)
        even, odd = start[0:4096:2].count(0), start[1:4096:2].count(0)
        if abs(even - odd) > min(len(start), 4096) / 8:
            return "utf-16-be" if even > odd else "utf-16-le"
        if b"\0" in start:
            raise PrefrankError(f"{self.label} is not a text file. Save it as CSV, Parquet or a workbook.")
        blocks = dropwhile(bytes.isascii, _whole_lines(chain([start], chunks)))
        first = next(blocks, b"")
        try:
            first.decode("utf-8")
        except UnicodeDecodeError:
            cells = (cell for block in islice(chain([first], blocks), 4) for cell in _CELL.findall(block))
            return encoding_of(cells, self.label, self.remedy)
        return "utf-8"


def encoding_of(cells: Iterable[bytes], label: str, remedy: str = SET_ENCODING) -> str:
    """Guesses the encoding of some cells. A mixture is taken for UTF-8, and so fails where the other begins."""
    uses = Counter(cell for cell in cells if not cell.isascii())
    sample = sorted(uses)[:_SAMPLE_CELLS]
    if 10 * sum(map(_is_utf8, sample)) > len(sample):
        return "utf-8"
    # The example is of the cells that recur most, since those name objects rather than people.
    return _announced(guess_code_page(sample), [cell for cell, _ in uses.most_common(_SAMPLE_CELLS)], label, remedy)


def read_text(path: Path) -> str:
    """Reads a small settings file, however it was saved."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise PrefrankError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    text = EncodedText(lambda: iter([content]), str(path), remedy=SAVE_AS_UTF8)
    return b"".join(text.as_utf8()).decode().replace("\r\n", "\n")


def _without_lone_returns(text: bytes) -> bytes:
    letters = np.frombuffer(text, dtype=np.uint8)
    if not text.endswith(b"\r") and (letters[1:][letters[:-1] == ord("\r")] == ord("\n")).all():
        return text
    return text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _whole_lines(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Yields chunks that never end within a character."""
    rest = b""
    for chunk in chunks:
        chunk = rest + chunk
        end = len(chunk) if chunk[-1:].isascii() else max(chunk.rfind(b"\n"), chunk.rfind(b"\r")) + 1
        end = end or len(chunk)
        rest = chunk[end:]
        yield chunk[:end]
    yield rest


def _is_utf8(cell: bytes) -> bool:
    """A cell is taken for UTF-8 if most of its accented letters are valid in it."""
    text = cell.decode("utf-8", "replace")
    accented = [letter for letter in text if not letter.isascii()]
    if re.search(
        "[A-Za-z][\u0250-\u02af\u0370-\u07ff]", text
    ):  # Two capitals, such as ÓŁ, can pass for one foreign letter.
        return False
    return 2 * accented.count("\ufffd") < len(accented)


def _announced(chosen: str, cells: list[bytes], label: str, remedy: str) -> str:
    example = repr(cells[0].decode(chosen, "replace")[:60])
    readings = ((cell, page) for page in ("cp1250", "cp1252") for cell in cells)
    for cell, page in readings:
        ours, theirs = cell.decode(chosen, "replace")[:60], cell.decode(page, "replace")[:60]
        if ours != theirs:
            example = f"{ours!r} where {page} would read {theirs!r}"
            break
    note(
        f"{label} is not UTF-8, so its encoding was assumed to be {chosen}, which reads {example}. "
        f"To settle it, {remedy}."
    )
    return chosen


def guess_code_page(cells: Sequence[bytes]) -> str:
    """The right page spells words: its letters belong to one alphabet, and no symbol or stray capital interrupts them.

    Where several pages do that equally well, chardet's models of the languages choose.
    """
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

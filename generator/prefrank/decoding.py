"""Which encoding a text file is in."""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain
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
_WINDOWS_PAGES = ["cp1250", "cp1252", "cp1257", "cp1251", "cp1253", "cp1254"]
_OTHER_PAGES = ["iso8859-2", "cp850", "cp852", "mac-roman", "cp1255", "cp1256", "cp932", "gb18030", "cp949"]
_CELL = re.compile(rb'[^,;\t|"\r\n]+')
# One byte is ő in cp1250 and õ in cp1252, too little for a detector. Portuguese has õ only before e.
_LIKELY_DOUBLE_ACUTE = re.compile(rb"[\xd5\xf5](?![eE])")
_SAMPLE_CELLS = 2_000

SET_ENCODING = 'set `encoding` for this file in prefrank.toml, as in encoding = "cp1250"'
SAVE_AS_UTF8 = "save the file as UTF-8"


def detect_encoding(chunks: Iterator[bytes], label: str, declared: str | None, remedy: str) -> str:
    """A byte-order mark decides, then the user, then valid UTF-8. A code page is a guess, and is announced."""
    start = next(chunks, b"")
    marked = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    if marked or declared:
        return marked or str(declared)
    even, odd = start[0:4096:2].count(0), start[1:4096:2].count(0)
    if abs(even - odd) > min(len(start), 4096) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    if b"\0" in start:
        raise PrefrankError(f"{label} is not a text file. Save it as CSV, Parquet or a workbook.")
    seen_utf8 = False
    lines = _whole_lines(chain([start], chunks))
    for block in lines:
        if block.isascii():
            continue
        try:
            block.decode("utf-8")
            seen_utf8 = True
        except UnicodeDecodeError:
            cells = _accented_cells(chain([block], lines))
            # Read as UTF-8, a file in two encodings is then refused at the line where it changes.
            mixed = seen_utf8 or 10 * sum(map(_is_utf8, cells)) > len(cells)
            return "utf-8" if mixed else _guess_code_page(cells, label, remedy)
    return "utf-8"


def decode(chunks: Iterable[bytes], encoding: str, label: str, remedy: str) -> Iterator[bytes]:
    """The text as UTF-8, without a byte-order mark and with \\n or \\r\\n at the ends of lines."""
    decoder = codecs.getincrementaldecoder("utf-8-sig" if encoding == "utf-8" else encoding)()
    lines, carried = 1, b""
    for number, chunk in enumerate(chain(chunks, [b""])):
        at_end = not chunk
        if not (number and encoding == "utf-8" and chunk.isascii() and not decoder.getstate()[0]):
            try:
                chunk = decoder.decode(chunk, final=at_end).encode()
            except UnicodeError as error:
                before = chunk[: getattr(error, "start", 0)].count(b"\n")
                raise PrefrankError(
                    f"{label}, line {lines + before}: this is not {encoding} text; the file may be damaged or "
                    f"mix two encodings. Export it again, or {remedy}."
                ) from None
        if carried or b"\r" in chunk:
            chunk = carried + chunk
            body = chunk if at_end else chunk.rstrip(b"\r")
            chunk, carried = _without_lone_returns(body), chunk[len(body) :][:2]
        if b"\0" in chunk:
            line = lines + chunk[: chunk.index(b"\0")].count(b"\n")
            raise PrefrankError(f"{label}, line {line}: a zero byte, so the file is damaged. Export it again.")
        lines += count_byte(chunk, b"\n")
        yield chunk


def read_text(path: Path) -> str:
    """A small settings file, however it was saved."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise PrefrankError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    encoding = detect_encoding(iter([content]), str(path), None, SAVE_AS_UTF8)
    return b"".join(decode([content], encoding, str(path), SAVE_AS_UTF8)).decode().replace("\r\n", "\n")


def count_byte(text: bytes, byte: bytes) -> int:
    """Several times faster than `bytes.count`, and lets other threads run."""
    return int(np.count_nonzero(np.frombuffer(text, dtype=np.uint8) == ord(byte)))


def _without_lone_returns(text: bytes) -> bytes:
    letters = np.frombuffer(text, dtype=np.uint8)
    if not text.endswith(b"\r") and (letters[1:][letters[:-1] == ord("\r")] == ord("\n")).all():
        return text
    return text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _whole_lines(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Chunks that never end within a character."""
    rest = b""
    for chunk in chunks:
        chunk = rest + chunk
        end = len(chunk) if chunk[-1:].isascii() else max(chunk.rfind(b"\n"), chunk.rfind(b"\r")) + 1
        end = end or len(chunk)
        rest = chunk[end:]
        yield chunk[:end]
    yield rest


def _accented_cells(blocks: Iterable[bytes]) -> list[bytes]:
    cells: set[bytes] = set()
    for block, _ in zip(blocks, range(4), strict=False):
        cells.update(cell for cell in set(_CELL.findall(block)) if not cell.isascii())
    return sorted(cells)[:_SAMPLE_CELLS]


def _is_utf8(cell: bytes) -> bool:
    """Whether most of its accented letters are."""
    accented = [letter for letter in cell.decode("utf-8", "replace") if not letter.isascii()]
    return 2 * accented.count("\ufffd") < len(accented)


def _guess_code_page(cells: list[bytes], label: str, remedy: str) -> str:
    import chardet  # Few files need it.

    sample = b"\n".join(cells)
    # The detector's models know running text, and agencies often write in capitals.
    if len(re.findall(rb"[A-Z]", sample)) > len(re.findall(rb"[a-z]", sample)):
        sample = sample.decode("latin-1").lower().encode("latin-1")
    pages = _WINDOWS_PAGES + _OTHER_PAGES
    guess = chardet.detect(sample, include_encodings=pages, no_match_encoding="cp1252")["encoding"]
    chosen = codecs.lookup(guess or "cp1252").name
    if chosen == "cp1252" and _LIKELY_DOUBLE_ACUTE.search(sample):
        chosen = "cp1250"
    example = repr(cells[0].decode(chosen, "replace")[:60])
    readings = ((cell, page) for page in _WINDOWS_PAGES[:2] for cell in cells)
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

"""The text of a file, however it was compressed, encoded and broken into lines."""

import codecs
import re
import sys
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

from optbench import InputError
from optbench_problems.formats.compression import CHUNK_SIZE, first_chunk, read_chunks
from optbench_problems.formats.signatures import refuse_other_formats

SIZE_LIMIT = 2**30  # bytes, after decompression
LINE_LIMIT = 2**27  # characters

_OPENING = 2**12  # characters that are enough to tell a format
_OPENING_SEARCH = 2**24  # characters among which they are sought

# The mark of UTF-32 LE begins with that of UTF-16 LE, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")
_DOS_END_OF_FILE = "\x1a"
# A byte that is no part of a UTF-8 character is decoded to a surrogate, and then replaced.
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_WINDOWS_1252 = {chr(0xDC00 + b): bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)}


def read_text(path: Path) -> str:
    """Return the whole text, with a plain newline for every line end.

    Raises:
        InputError: The file is missing, empty, binary, truncated or larger than `SIZE_LIMIT`.
    """
    return "".join(piece for _, piece in read_pieces(path, SIZE_LIMIT))


def read_lines(path: Path) -> Iterator[tuple[int, str]]:
    """Yield each line of `read_text` with its number, without holding them all."""
    for first, piece in read_pieces(path, SIZE_LIMIT):
        yield from enumerate(piece.removesuffix("\n").split("\n"), first)


def read_pieces(path: Path, limit: int) -> Iterator[tuple[int, str]]:
    """Yield the text in pieces of whole lines, each with the number of its first. `limit` counts bytes."""
    unfinished: list[str] = []
    line, length = 1, 0
    for text in _texts(path, read_chunks(path, limit), complete=True):
        lines, newline, rest = text.rpartition("\n")
        if newline:
            yield line, "".join([*unfinished, lines, newline])
            unfinished, line, length = [], line + text.count("\n"), 0
        unfinished.append(rest)
        if (length := length + len(rest)) > LINE_LIMIT:
            raise InputError(f"{path}, line {line}: is longer than the limit of {LINE_LIMIT:,} characters")
    if length:
        yield line, "".join(unfinished)


def read_head(path: Path) -> str:
    """Return the text of the first 64 KiB, which may end in the middle of a line."""
    head = first_chunk(path)
    return "".join(_texts(path, [head], complete=len(head) < CHUNK_SIZE))


def read_opening(path: Path, marks: str) -> str:
    """Return the start of the text without blank lines and comments, which begin with one of the marks."""
    skipped = re.compile(rf"^[^\S\n]*+(?:[{re.escape(marks)}].*+)?(?:\n|\Z)", re.MULTILINE)
    opening = skipped.sub("", read_head(path))
    if len(opening) < _OPENING and len(first_chunk(path)) == CHUNK_SIZE:
        opening, searched = "", 0
        for _, piece in read_pieces(path, sys.maxsize):  # the limit is that of a format not yet known
            opening, searched = opening + skipped.sub("", piece), searched + len(piece)
            if len(opening) >= _OPENING or searched >= _OPENING_SEARCH:
                break
    return opening


def has_legacy_head(path: Path) -> bool:
    """Say whether `read_head` had to guess a code page."""
    head = first_chunk(path)
    text = codecs.getincrementaldecoder("utf-8")("surrogateescape").decode(head)
    return _wide_encoding(head) is None and _STRAY_BYTE.search(text) is not None


def _texts(path: Path, chunks: Iterable[bytes], *, complete: bool) -> Iterator[str]:
    line, blank = 1, True
    for k, text in enumerate(_with_plain_ends(_decoded(path, iter(chunks), complete=complete))):
        # The start tells a binary file. A search of all the text would take as long as reading it.
        if (k == 0 or "\x00" in text) and (control := _CONTROL.search(text)):
            line += text.count("\n", 0, control.start())
            raise InputError(
                f"{path}: is not a text file, plain or compressed with gzip, bzip2 or xz: "
                f"line {line} holds the control character {ord(control[0]):#04x}"
            )
        line, blank = line + text.count("\n"), blank and not text.strip()
        yield text
    if complete and blank:
        raise InputError(f"{path}: is empty")


def _with_plain_ends(texts: Iterable[str]) -> Iterator[str]:
    """Hold back the end of each text, which the next may make part of a longer line end."""
    held = ""
    for text in texts:
        whole = held + text
        kept = max(len(whole.rstrip("\r" + _DOS_END_OF_FILE)), len(whole) - 3)
        yield _plain_ends(whole[:kept])
        held = whole[kept:]
    yield _plain_ends(held.removesuffix(_DOS_END_OF_FILE))


def _plain_ends(text: str) -> str:
    # CR CR LF is what Windows makes of CR LF in a file that was opened as text.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _decoded(path: Path, chunks: Iterator[bytes], *, complete: bool) -> Iterator[str]:
    """Decode the bytes. All legacy code pages agree on digits, so a wrong one can only garble names."""
    head = next(chunks, b"")
    refuse_other_formats(path, head)
    wide = _wide_encoding(head)
    decoder = codecs.getincrementaldecoder(wide or "utf-8")("strict" if wide else "surrogateescape")
    for chunk in chain([head], chunks, [b""]):
        try:
            text = decoder.decode(chunk, final=complete and not chunk)
        except UnicodeDecodeError:
            raise InputError(
                f"{path}: is not a text file, or is truncated or damaged {str(wide).upper()}"
            ) from None
        if not text.isascii():  # files that were joined have marks in their middle too
            text = _STRAY_BYTE.sub(lambda byte: _WINDOWS_1252[byte[0]], text).replace("\ufeff", "")
        yield text


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # Without a mark, they show by the zero bytes that go with each ASCII character.
    if unmarked := re.match(rb"([^\0].\0\0)|\0\0.[^\0]", head, re.DOTALL):
        return "utf-32-le" if unmarked[1] else "utf-32-be"
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None

import bz2
import gzip
import lzma

import pytest

from optbench import InputError
from optbench_problems.formats import compression, text
from optbench_problems.formats.text import read_head, read_lines, read_text

TEXT = "größe,y\n1.5,2\n"
SAVED = {
    "utf-8-mark": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.encode("utf-16"),
    "utf-16-be-unmarked": TEXT.encode("utf-16-be"),
    "utf-32": TEXT.encode("utf-32"),
    "utf-32-le-unmarked": TEXT.encode("utf-32-le"),
    "utf-32-be-unmarked": TEXT.encode("utf-32-be"),
    "windows-1252": TEXT.encode("cp1252"),
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "cr": TEXT.replace("\n", "\r").encode(),
    "doubled-cr": TEXT.replace("\n", "\r\r\n").encode(),
    "dos-end-of-file": TEXT.encode() + b"\x1a",
    "stray-byte": "grö".encode() + TEXT[3:].encode("cp1252"),
    "joined": b"".join(line.encode("utf-8-sig") for line in TEXT.splitlines(keepends=True)),
    "gzip": gzip.compress(TEXT.encode()),
    "bzip2": bz2.compress(TEXT.encode()),
    "xz": lzma.compress(TEXT.encode()),
}


@pytest.mark.parametrize("form", SAVED)
def test_text_is_the_same_however_it_was_saved(tmp_path, form):
    (path := tmp_path / "file").write_bytes(SAVED[form])
    assert read_text(path) == read_head(path) == TEXT


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b" \r\n\n", "is empty"),
        (b"\x7fELF\x02\x01\x01\x00", "is not a text file"),
        (b"PK\x03\x04", "zip archive or a workbook"),
        (gzip.compress(b"a.mtx".ljust(257, b"\0") + b"ustar\0"), "is a tar archive"),
        (gzip.compress(SAVED["xz"]), "is compressed twice"),
        (b"1 2\n3 \x1b[0m4\n", "line 2 holds the control character 0x1b"),
        (SAVED["gzip"][:-6], "truncated or damaged"),
        (SAVED["utf-16"][:-1], "truncated or damaged UTF-16"),
    ],
)
def test_an_unreadable_file_is_named_with_the_cause(tmp_path, content, cause):
    (path := tmp_path / "file").write_bytes(content)
    with pytest.raises(InputError, match=f"file: .*{cause}"):
        read_text(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("end", ["\n", "\r", "\r\n", "\r\r\n"])
def test_a_chunk_may_end_inside_any_character_or_line_end(tmp_path, monkeypatch, encoding, end):
    lines = ["größe,寸法", "", "1,2", "", "", "3"]
    (path := tmp_path / "file").write_bytes(end.join(lines).encode(encoding))
    for size in range(4, 20):
        monkeypatch.setattr(compression, "CHUNK_SIZE", size)
        assert list(read_lines(path)) == list(enumerate(lines, 1))


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_a_file_that_expands_too_much_is_refused_before_its_first_line(tmp_path, monkeypatch, compress):
    (path := tmp_path / "file").write_bytes(compress(b"1 1:1\n" * 50_000) * 8)
    assert next(read_lines(path)) == (1, "1 1:1")
    monkeypatch.setattr(compression, "FREE_SIZE", 2**21)
    with pytest.raises(InputError, match="times its size, which is the limit"):
        next(read_lines(path))


def test_a_missing_file_and_a_folder_are_told_apart(tmp_path):
    with pytest.raises(InputError, match="absent: no such file"):
        read_text(tmp_path / "absent")
    with pytest.raises(InputError, match="is a folder"):
        read_text(tmp_path)


def test_the_size_limit_applies_after_decompression(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "SIZE_LIMIT", 1000)
    (path := tmp_path / "file").write_bytes(gzip.compress(b"1" * 1001))
    with pytest.raises(InputError, match="which is the limit"):
        read_text(path)

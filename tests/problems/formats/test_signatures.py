import gzip
import io
import pickle
import sqlite3
import zipfile
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import hb_write, savemat

from table_files import refusal, rows

FRAME = pd.DataFrame({"a": [1.5, 2], "y": [3, 4]})


def archive(*names):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as opened:
        for name in names:
            opened.writestr(name, "1,2\n")
    return file.getvalue()


def database(path):
    with closing(sqlite3.connect(path)) as connection:
        FRAME.to_sql("samples", connection)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("pickle", pickle.dumps([1])),
        ("pickle", pickle.dumps(np.ones(2), 0)),
        ("PyTorch", archive("model/data.pkl")),
        ("HDF5", b"\x89HDF\r\n\x1a\n\0\0"),
        ("MATLAB 7.3", b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM"),
        (
            "Octave",
            b"# Created by Octave 9\n# name: A\n# type: matrix\n 1 2\n# name: B\n# type: matrix\n 3 4\n",
        ),
        ("R data", gzip.compress(b"RDX3\nX\n\0\0\0\3")),
        ("R data", gzip.compress(b"X\n\0\0\0\3\0\4")),
        ("SAS", bytes(12) + b"\xc2\xea\x81\x60"),
        ("SPSS", b"$FL2@(#) IBM SPSS"),
        ("Feather", b"ARROW1\0\0"),
        ("ARFF", b"% 1 2\n\n@RELATION r\n@attribute a numeric\n@attribute y numeric\n@data\n1,2\n"),
        ("JSON", b"[[1, 2],\n[3, 4]]"),
        ("JSON", '{"a": 1, "y": 2}\n{"a": 3, "y": 4}\n'.encode("utf-16")),
        ("image", b"\x89PNG\r\n\x1a\n"),
        ("PDF", b"%PDF-1.7\n1 0 obj\n"),
        ("AMPL", b"g3 1 1 0\t# problem small\n 2 1 1 0 0\n"),
        ("HTML", b"\n<!DOCTYPE html>\n<p>1 2</p>"),
        (".ods", archive("mimetype", "content.xml")),
        (".xlsb", archive("xl/workbook.bin")),
        ("zip archive; unpack", archive("table.csv")),
        ("Stata", FRAME.to_stata),
        ("Stata", lambda path: FRAME.to_stata(path, version=118)),
        ("JSON", lambda path: FRAME.to_json(path, orient="records", indent=2)),
        ("SQLite", database),
        ("MATLAB 4", lambda path: savemat(path, {"A": np.eye(2)}, format="4")),
        ("Harwell-Boeing", lambda path: hb_write(path, sparse.csc_array(np.eye(2)))),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_another_format_is_refused_by_its_name(tmp_path, name, content):
    path = tmp_path / "file.mat"
    if callable(content):
        content(path)
    else:
        path.write_bytes(content)
    for text in (path, f"logistic:data={path}"):
        assert name in refusal(text).removeprefix(str(path))


@pytest.mark.parametrize(
    "heading", ["PAR1", "ORC", "BM", "RDX2", "[m]", "[1]", "@relation", "X", "CDF", "g3"]
)
def test_a_heading_is_no_signature(tmp_path, heading):
    (path := tmp_path / "file").write_text(f"{heading},y\n1,2\n")
    assert rows(path) == [[1, 2]]

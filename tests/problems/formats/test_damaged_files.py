"""Any bytes give a result, or an error that names the file."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optbench import InputError
from optbench_problems import optbench_formats
from optbench_problems.formats.cplex_lp import read_lp
from optbench_problems.formats.delimited import read_delimited
from optbench_problems.formats.edge_list import read_edge_list
from optbench_problems.formats.layout import Layout
from optbench_problems.formats.libsvm import read_libsvm
from optbench_problems.formats.matrix_market import read_matrix_market
from optbench_problems.formats.mps import read_mps
from optbench_problems.formats.sdpa import read_sdpa
from optbench_problems.formats.tntp import Network, read_flows, read_network, read_trips
from optbench_problems.formats.worst_function import read_worst_function
from optbench_problems.modifiers.point_files import read_point
from saved_files import PACKERS
from seeded import seeded

ONE_LINK = Network(np.array([[1, 2]]), *np.ones((6, 1)))
FILES = {
    "libsvm": (read_libsvm, "1 qid:1 1:0.5 3:2 # a\n-1 2:1\n"),
    "csv": (lambda path: read_delimited(path, Layout()), 'Title\na,"b",y\n1,2.5,no\n3,4,yes\n'),
    "csv-settled": (
        lambda path: read_delimited(path, Layout(header=1, incomplete="drop")),
        "a;y\n1,5;2\n;4\n",
    ),
    "csv-of-words": (
        lambda path: read_delimited(path, Layout(categorical="one-hot", hash_rows="keep", totals="drop")),
        "a,b,y\nu,true,no\n#v,false,yes\nu,true,no\nTotal,,\n",
    ),
    "coordinate": (
        read_matrix_market,
        "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 4\n2 1 1\n",
    ),
    "array": (read_matrix_market, "%%MatrixMarket matrix array real general\n1 2\n4\n1\n"),
    "mps": (
        read_mps,
        "NAME m\nROWS\n N c\n E r\nCOLUMNS\n x c 1 r 2\n y r 1\nRHS\n b r 1\nRANGES\n b r 2\n"
        "BOUNDS\n UP b x 4\n FR b y\nQUADOBJ\n x y 1\nENDATA\n",
    ),
    "lp": (
        read_lp,
        "max\n c: 2 x - y + [ x ^ 2 ] / 2 + 1\nst\n r: 1 <= x + 3 y <= 4\nbounds\n y free\nbin\n x\nend\n",
    ),
    "sdpa": (read_sdpa, "1 = m\n2\n{2, -1}\n1.5\n0 1 1 2 1\n1 2 1 1 3\n"),
    "network": (read_network, "<NUMBER OF LINKS> 1\n<FIRST THRU NODE> 1\n~ a\n1 2 9 1 1 0.15 4 ;\n"),
    "trips": (read_trips, "<TOTAL OD FLOW> 6\nOrigin 1\n2 : 6.0; 3 : 0;\n"),
    "flows": (lambda path: read_flows(path, ONE_LINK), "From To Volume Cost\n1 2 4.5 1\n"),
    "worst-function": (
        read_worst_function,
        '{"format": "optbench-worst-function", "version": 1, "about": "a", "smooth": true, "mu": 0.5, '
        '"start": [1], "offsets": [0], "vectors": [[1]]}',
    ),
    "edges": (read_edge_list, "from,to\n0,1\n1,2\n"),
    "point": (lambda path: read_point(path, (2,)), "1.5 2\n"),
}
WORDS = [
    "",
    "\n",
    " ",
    "\t",
    ",",
    ";",
    ":",
    '"',
    "#",
    "-",
    "0",
    "-1",
    "2",
    "1e999",
    "1e-999",
    "1e30",
    "nan",
    "inf",
]
WORDS += [
    "9" * 12,
    "9" * 5000,
    "²",
    "٣",
    "1_0",
    "\x0c",
    "\x1f",
    "\x85",
    "\u2028",
    "\xa0",
    "sep=",
    "RHS",
    "'MARKER'",
]
EDITS = st.lists(
    st.tuples(st.integers(0, 99), st.integers(0, 3), st.sampled_from(WORDS)), min_size=1, max_size=4
)


def assert_read_or_named(path, readers):
    messages = []
    for read in [*readers, *(lambda path, f=known: f.recognize(path, {}) for known in optbench_formats())]:
        try:
            read(path)
        except InputError as error:
            messages.append(str(error))
    assert [text for text in messages if not text.startswith(str(path)) or "\n" in text] == []


@pytest.mark.parametrize("kind", FILES)
@seeded(40)
@given(EDITS)
def test_a_file_with_words_changed(tmp_path, kind, edits):
    read, text = FILES[kind]
    words = re.findall(r"[\w.]+|\W", text)
    for place, length, word in edits:
        words[place % len(words) : place % len(words) + length] = [word]
    (path := tmp_path / "file").write_text("".join(words), encoding="utf-8")
    assert_read_or_named(path, [read])


@seeded(50)
@given(st.binary() | st.text().map(str.encode), st.sampled_from(PACKERS), st.none() | st.integers(0, 40))
def test_any_bytes(tmp_path, content, pack, length):
    (path := tmp_path / "file").write_bytes(pack(content)[:length])
    assert_read_or_named(path, [read for read, _ in FILES.values()])

"""Whatever is written, in whatever way it is saved, is recognized and read back exactly."""

import csv
import io
import json
import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from optbench_problems import optbench_formats
from optbench_problems.formats.delimited import read_delimited
from optbench_problems.formats.edge_list import read_edge_list
from optbench_problems.formats.layout import Layout
from optbench_problems.formats.libsvm import read_libsvm
from optbench_problems.formats.matrix_market import read_matrix_market
from optbench_problems.formats.mps import read_mps
from optbench_problems.formats.sdpa import read_sdpa
from optbench_problems.formats.tntp import read_network, read_trips
from optbench_problems.formats.worst_function import read_worst_function
from optbench_problems.numerics.matrices import dense
from saved_files import savers
from seeded import seeded

NUMBERS = st.sampled_from([0.0, 1.0, -2.0, 1.234, 1234.0, 0.1, 1 / 3]) | st.floats(-1e19, 1e19)
GAPS = st.sampled_from([" ", "\t", "   ", " \t"])
CASES = st.sampled_from([str.upper, str.lower, str.title])
SPELLINGS = st.sampled_from([repr, "{:.17E}".format, "{:+.17g}".format]).map(lambda f: lambda x: f(float(x)))
REMARK = "größe размер 寸法"


def matrices(smallest=1):
    return arrays(
        float, array_shapes(min_dims=2, max_dims=2, min_side=smallest, max_side=4), elements=NUMBERS
    )


def format_of(path, **parameters):
    return next(known.name for known in optbench_formats() if known.recognize(path, parameters))


@seeded(40)
@given(matrices(2), savers(), GAPS, SPELLINGS, st.sampled_from([0, 1]), st.sampled_from([1, -1]), CASES)
def test_libsvm(tmp_path, table, save, gap, spell, first, order, case):
    y, A = table[:, 0], table[:, 1:]
    lines = [f"# {REMARK}"]
    for i, row in enumerate(A):
        pairs = [f"{j + first}:{spell(a)}" for j, a in enumerate(row) if a or i == 0]
        lines.append(gap.join([spell(y[i]), *[case("qid:7")] * first, *pairs[::order]]))
    path = save(tmp_path, lines)
    assert format_of(path) == "LIBSVM"
    assert dense(read_libsvm(path).features).tolist() == A.tolist()
    assert read_libsvm(path).targets.tolist() == y.tolist()


@seeded(100)
@given(matrices(2), savers(), st.sampled_from(",;\t|"), SPELLINGS, st.data())
def test_csv(tmp_path, table, save, separator, spell, data):
    comma, header, title, stated, hollow, words, quoted = (data.draw(st.booleans()) for _ in range(7))
    m, n = table.shape
    rows = [[spell(a).replace(".", "," if comma else ".") for a in row] for row in table]
    if words:
        rows, table = (
            [[*row, ["no", "yes"][i % 2]] for i, row in enumerate(rows)],
            np.c_[table, np.arange(m) % 2],
        )
    rows[1:1] = [[""] * (n + words)] * hollow
    rows[:0] = [[f"Survey of 2024, {REMARK}"]] * title + [[f"x{j}, kg" for j in range(n + words)]] * header
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=csv.QUOTE_ALL if quoted else csv.QUOTE_MINIMAL).writerows(
        rows
    )
    path = save(tmp_path, [f"sep={separator}"] * stated + text.getvalue().splitlines())
    # Only what the file leaves in doubt is said: a number such as 1.234, and a first row of 0, 1, 2.
    doubtful = any(len(repr(a).partition(".")[2]) == 3 for a in table.ravel().tolist())
    given = {"decimal": "comma" if comma else "point"} if doubtful else {}
    assume(header or table[0, :3].tolist() != [0, 1, 2])
    assert format_of(path, **given) in ("CSV", "edge list" if separator == "\t" else "CSV")
    samples = read_delimited(path, Layout(**given))
    assert np.c_[dense(samples.features), samples.targets].tolist() == table.tolist()


@seeded(40)
@given(matrices(), savers(), GAPS, SPELLINGS, CASES, st.booleans(), st.booleans())
def test_matrix_market(tmp_path, A, save, gap, spell, case, coordinate, symmetric):
    A = np.tril(A[: min(A.shape), : min(A.shape)]) if symmetric else A
    places = [(i, j) for j in range(A.shape[1]) for i in range(j * symmetric, len(A))]
    if coordinate:
        rows = [(i + 1, j + 1, spell(A[i, j])) for i, j in places if A[i, j]]
        rows.insert(0, (*A.shape, len(rows)))
    else:
        rows = [A.shape, *([spell(A[place])] for place in places)]
    kind = ["coordinate" if coordinate else "array", "real", "symmetric" if symmetric else "general"]
    banner = case(gap.join(["%%MatrixMarket", "matrix", *kind]))
    path = save(tmp_path, [banner, f"% {REMARK}", *(gap.join(map(str, row)) for row in rows)])
    assert format_of(path) == "Matrix Market"
    assert (
        dense(read_matrix_market(path).matrix).tolist() == (A + np.tril(A, -1).T if symmetric else A).tolist()
    )


@seeded(40)
@given(matrices(2), savers(), GAPS, SPELLINGS, CASES, st.data())
def test_mps_and_qps(tmp_path, table, save, gap, spell, case, data):
    c, A, b, constant = table[0, 1:], table[1:, 1:], table[1:, 0], table[0, 0]
    m, n = A.shape
    kinds = data.draw(st.text("LGE", min_size=m, max_size=m))
    bounds = np.sort(data.draw(arrays(float, (n, 2), elements=NUMBERS)))
    Q, maximize = np.tril(data.draw(arrays(float, (n, n), elements=NUMBERS))), data.draw(st.booleans())
    sections = {
        "OBJSENSE": [[case("MAX" if maximize else "MIN")]],
        "ROWS": [[case(kind), f"r{i}"] for i, kind in enumerate("N" + kinds)],
        "COLUMNS": [
            [f"x{j}", f"r{i}", spell(a)] for (j, i), a in np.ndenumerate(table[:, 1:].T) if a or not i
        ],
        "RHS": [["rhs", f"r{i}", spell(a)] for i, a in enumerate(table[:, 0]) if a],
        "BOUNDS": [[case(["LO", "UP"][k]), "b", f"x{j}", spell(a)] for (j, k), a in np.ndenumerate(bounds)],
        "QUADOBJ": [[f"x{i}", f"x{j}", spell(a)] for (i, j), a in np.ndenumerate(Q) if a],
        "ENDATA": [],
    }
    lines = [f"* {REMARK}", case(f"NAME{gap}model")]
    for name, rows in sections.items():
        lines += [case(name), *(gap + gap.join(row) for row in rows)]
    path = save(tmp_path, lines)
    assert format_of(path) == "MPS"
    file, kinds = read_mps(path), np.array(list(kinds))
    assert (file.c.tolist(), file.constant, file.maximize) == (c.tolist(), -constant, maximize)
    assert (dense(file.A).tolist(), dense(file.Q).tolist()) == (A.tolist(), (Q + np.tril(Q, -1).T).tolist())
    assert file.lower.tolist() == [*np.where(kinds == "L", -math.inf, b), *bounds[:, 0]]
    assert file.upper.tolist() == [*np.where(kinds == "G", math.inf, b), *bounds[:, 1]]


@seeded(30)
@given(st.integers(1, 3), st.integers(2, 3), savers(), GAPS, SPELLINGS, st.booleans(), st.data())
def test_sdpa(tmp_path, n, d, save, gap, spell, braces, data):
    c, diagonal = (
        data.draw(arrays(float, n, elements=NUMBERS)),
        data.draw(arrays(float, (n + 1, 2), elements=NUMBERS)),
    )
    F = np.triu(data.draw(arrays(float, (n + 1, d, d), elements=NUMBERS)))
    rows = [(k, 1, i + 1, j + 1, spell(a)) for (k, i, j), a in np.ndenumerate(F) if a]
    rows += [(k, 2, i + 1, i + 1, spell(a)) for (k, i), a in np.ndenumerate(diagonal)]
    costs = "{" + ",".join(map(spell, c)) + "}" if braces else gap.join(map(spell, c))
    head = [f'"{REMARK}', f"{n}{gap}= mDIM", "2", f"({d}, -2)" if braces else f"{d}{gap}-2", costs]
    path = save(tmp_path, [*head, *(gap.join(map(str, row)) for row in rows)])
    assert format_of(path) == "SDPA"
    program, whole = read_sdpa(path), np.c_[diagonal, (F + np.triu(F, 1).mT).reshape(n + 1, -1)]
    assert program.q.tolist() == c.tolist()
    assert np.c_[program.b, dense(program.A)].tolist() == (-whole.T).tolist()


ARCS = st.lists(
    st.tuples(st.integers(1, 10**14), st.integers(1, 10**14)), min_size=1, max_size=4, unique=True
)


@seeded(30)
@given(ARCS, savers(), GAPS, SPELLINGS, CASES, arrays(float, (4, 5), elements=st.floats(1e-9, 1e9)))
def test_tntp(tmp_path, links, save, gap, spell, case, amounts):
    amounts = amounts[: len(links)]
    tags = [case(f"<NUMBER OF LINKS>{gap}{len(links)}"), case("<END OF METADATA>"), f"~ {REMARK}"]
    rows = [
        gap.join(["", *map(str, link), *map(spell, row), ";"])
        for link, row in zip(links, amounts, strict=True)
    ]
    path = save(tmp_path, [*tags, *rows])
    assert format_of(path) == "TNTP"
    net = read_network(path)
    assert net.links.tolist() == list(map(list, links))
    assert np.c_[net.capacity, net.length, net.free_flow_time, net.b, net.power].tolist() == amounts.tolist()
    rows = [
        (case(f"Origin{gap}{o}"), f"{o + d}{gap}:{gap}{spell(a)};")
        for (o, d), a in zip(links, amounts[:, 0], strict=True)
    ]
    trips = read_trips(save(tmp_path, [*tags[1:], *(line for row in rows for line in row)]))
    assert trips.pairs.tolist() == [[o, o + d] for o, d in links]
    assert trips.demands.tolist() == amounts[:, 0].tolist()


@seeded(30)
@given(ARCS, savers(), GAPS | st.sampled_from(",;"), CASES)
def test_edge_list(tmp_path, arcs, save, gap, case):
    header = [f"# {REMARK}"] if gap.isspace() else [f"sep={gap}", case(f"source{gap}target")]
    path = save(tmp_path, [*header, *(f"{tail}{gap}{head}" for tail, head in arcs)])
    assert format_of(path) == "edge list"
    assert read_edge_list(path).arcs.tolist() == list(map(list, arcs))


@seeded(20)
@given(arrays(float, (4, 2), elements=st.floats(0, 0.7)), savers(), st.sampled_from([None, 1, "\t"]))
def test_worst_function(tmp_path, table, save, indent):
    start, offsets, *vectors = table.tolist()
    data = {"format": "optbench-worst-function", "version": 1, "about": "a kink", "smooth": True, "mu": 0.0}
    data |= {"start": start, "offsets": offsets, "vectors": vectors}
    path = save(tmp_path, json.dumps(data, indent=indent).splitlines())
    assert format_of(path) == "worst-function JSON"
    assert read_worst_function(path).as_data() == data


@pytest.mark.parametrize(
    ("name", "mark", "text"),
    [
        ("MPS", "*", "NAME m\nROWS\n N c\nCOLUMNS\n x c 1\nENDATA\n"),
        ("SDPA", '"', "1\n1\n2\n1.5\n1 1 1 2 1\n"),
        ("TNTP", "~", "<NUMBER OF LINKS> 1\n1 2 9 1 1 0.15 4 ;\n"),
        ("LIBSVM", "#", "1 1:2\n-1 1:3\n"),
        ("edge list", "#", "0 1\n1 2\n"),
        ("CSV", "#", "0,1\n1,2\n"),
    ],
)
def test_long_comments_do_not_hide_the_format(tmp_path, name, mark, text):
    (path := tmp_path / "file").write_text(f"{mark} {'terms of use ' * 8}\n\n" * 1500 + text)
    assert format_of(path) == name

import gzip
import io
import struct
import tracemalloc
import zipfile
import zlib

import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

from optbench import InputError
from optbench_problems.formats import compression
from table_files import built, refusal, rows, samples

X = np.array([[1.5, 2], [-4, 0], [0, 7]])
Y = np.array([3.0, 6, 1])
TABLE = np.column_stack([X, Y])
DEFINITE = np.array([[2.0, -1], [-1, 2]])
WRITERS = {
    "npy": lambda file: np.save(file, TABLE),
    "npy-fortran-big-endian": lambda file: np.save(file, np.asfortranarray(TABLE.astype(">f4"))),
    "npy-records": lambda file: np.save(file, np.rec.fromarrays([Y, *X.T], names="y,a,b")),
    "npz": lambda file: np.savez(file, X=X, y=Y, weights=Y + 1, other=DEFINITE),
    "npz-unnamed": lambda file: np.savez_compressed(file, Y, X),
    "npz-train": lambda file: np.savez(file, X_train=X, y_train=Y, idx=np.arange(3)),
    "mat-columns": lambda file: savemat(file, {"a": X[:, 0], "target": Y, "b": X[:, 1], "n": 3}),
    "npz-objects-beside": lambda file: np.savez(file, data=X, target=Y, about={"a": 1}),
    "npz-sparse": lambda file: sparse.save_npz(file, sparse.csc_array(TABLE)),
    "mat": lambda file: savemat(file, {"A": X, "b": Y, "about": "text", "m": 3}),
    "mat-sparse": lambda file: savemat(
        file, {"X": sparse.csc_array(X), "Y": Y[:, None]}, do_compression=True
    ),
    "mat-transposed": lambda file: savemat(file, {"X": X.T, "y": Y.astype(np.uint8)}),
    "mat-struct": lambda file: savemat(file, {"Problem": {"name": "a", "A": sparse.csc_array(X), "b": Y}}),
}


def content(write):
    write(file := io.BytesIO())
    return file.getvalue()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "arrays"


@pytest.fixture
def npz(path):
    def npz(**arrays):
        path.write_bytes(content(lambda file: np.savez(file, **arrays)))
        return path

    return npz


@pytest.mark.parametrize("form", WRITERS)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_every_form_gives_the_same_samples(path, form, pack):
    path.write_bytes(pack(content(WRITERS[form])))
    assert rows(path) == TABLE.tolist()


def test_each_choice_is_noted_and_can_be_overridden(npz):
    path = npz(X=X, y=Y, other=2 * X, weights=Y + 1)
    assert {
        "the matrix is X (3 × 2); matrix= picks another",
        "the target is y (3); target= picks another",
        "arrays not used: other, weights",
    } <= set(built(path).notes)
    assert rows(path, "matrix=other:target=weights:ignore=1") == [[4, 4], [0, 7], [14, 2]]
    assert rows(path, "target=1") == [[2, 1.5], [0, -4], [7, 0]]


def test_a_vector_with_another_name_is_the_target_on_request(npz):
    assert rows(npz(X=X.T, w=Y), "target=w") == TABLE.tolist()
    assert rows(npz(data=TABLE, mean=TABLE.mean(axis=0)), "target=3") == TABLE.tolist()
    assert rows(npz(price=Y, age=X[:, 0], size=X[:, 1]), "target=price") == TABLE.tolist()


def test_a_linear_program_is_not_taken_for_a_regression(path):
    savemat(path, {"A": sparse.csc_array(X), "b": Y, "c": [1.0, 2]}, appendmat=False)
    assert "A, b and c seem to be a linear program" in refusal(path)
    assert "3 samples, 2 features, 4 nonzeros" in built(f"{path}:target=b").notes


def test_text_labels_become_classes(path, npz):
    labels = ["dog", "cat", "dog"]
    assert samples(npz(X=X, y=labels)).classes == ("cat", "dog")
    savemat(path, {"meas": X, "species": np.array(labels, dtype=object)}, appendmat=False)
    assert samples(path, "target=species").targets.tolist() == [1, 0, 1]


@pytest.mark.parametrize("form", [np.array, sparse.csc_array])
def test_nan_is_a_missing_value(path, form):
    savemat(path, {"X": form(np.where(X == 7, np.nan, X)), "y": Y}, appendmat=False)
    assert "row 3: is the first with no value (NaN) in column 2; incomplete=drop" in refusal(path)
    assert rows(path, "incomplete=drop") == TABLE[:2].tolist()


def test_a_symmetric_matrix_is_a_quadratic(path, npz):
    # With b = (1, 1) the minimizer is (1, 1), and with b = (3, 0) it is (2, 1); f* = −⟨b, x*⟩/2.
    path.write_bytes(content(lambda file: np.save(file, DEFINITE)))
    assert built(path).optimum.value == pytest.approx(-1, abs=1e-14)
    savemat(path, {"A": sparse.csc_array(DEFINITE), "b": [3.0, 0]}, appendmat=False)
    assert built(path).optimum.value == pytest.approx(-3, abs=1e-14)
    assert built(f"{path}:rhs=ones").optimum.value == pytest.approx(-1, abs=1e-14)
    assert "rhs=c takes it as b" in refusal(npz(Q=DEFINITE, c=[3.0, 0]))
    assert built(f"{path}:rhs=c").optimum.value == pytest.approx(-3, abs=1e-14)
    assert "2 samples, 2 features, 4 nonzeros" in built(npz(X=DEFINITE, y=[3.0, 0])).notes


def test_a_square_matrix_of_zeros_and_ones_is_a_graph(npz):
    assert "3 nodes, 3 arcs" in built(npz(links=np.roll(np.eye(3), 1, axis=1))).notes


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"train": X, "test": X}, "the matrix could be train or test; name it with matrix="),
        ({"X": X, "y": Y, "label": Y}, "the target could be y or label; name it with target="),
        ({"X": X, "u": Y, "v": Y}, "target= names one (u, v)"),
        ({"data": X, "mean": X.mean(axis=0)}, "such as target=2 for the last"),
        ({"data": X, "columns": ["a", "y"]}, "no array has the usual name of a target"),
        ({"data": X, "labels": ["a", "y"]}, "labels (2) is no vector with one target for each row"),
        ({"X": X, "b": [1, 2]}, "b (2) is no vector with one target for each row"),
        ({"X": X, "Y_true": X, "idx": np.arange(3)}, "no array has the usual name of a target"),
        ({"arr_0": X, "arr_1": [1, 2]}, "no array has the usual name of a target"),
        ({"u": Y, "v": Y}, "name the one to predict with target="),
        ({"X": X, "y": np.arange(5)}, "y (5) is no vector with one target for each row of X (3 × 2)"),
        ({"X": X, "y": np.eye(3)}, "y (3 × 3) is no vector with one target"),
        ({"X": X, "onehot": np.eye(3)}, "has no vector of targets"),
        ({"X": X * 1j, "y": Y}, "holds complex numbers"),
        ({"X": np.ones((3, 2, 2)), "y": Y}, "has 3 dimensions"),
        ({"X": X + np.inf, "y": Y}, "an infinite value"),
        ({"v": Y}, "has no matrix of numbers. The file holds v (3)"),
    ],
)
def test_a_doubt_is_refused_with_its_cause(npz, arrays, message):
    assert message in refusal(npz(**arrays))


class Trace:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_objects_are_never_unpickled(tmp_path, npz):
    assert "never unpickled" in refusal(npz(X=X, y=np.array([Trace(tmp_path / "trace")] * 3)))
    assert not (tmp_path / "trace").exists()


def npy_claiming(shape):
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    return content(lambda file: np.lib.format.write_array_header_1_0(file, header))


def mat_claiming(value, shape):
    whole = content(lambda file: savemat(file, {"X": value}))
    return whole[:160] + struct.pack("=ii", *shape) + whole[168:]


def zip_of_zeros(file):
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("X.npy", bytes(2**23))


def mat_of_zeros():
    packed = zlib.compress(bytes(2**23))
    return content(WRITERS["mat"])[:128] + struct.pack("=II", 15, len(packed)) + packed


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: npy_claiming((10**6, 10**6)), "more than 200,000,000 cells"),
        (lambda: npy_claiming((10**4, 10**4)), "is truncated"),
        (lambda: mat_claiming(X, (10**6, 10**6)), "more than 200,000,000 cells"),
        (lambda: mat_claiming(np.array(["a"], dtype=object), (10**4, 10**4)), "damaged MATLAB file"),
        (lambda: mat_claiming(sparse.csc_array(X), (10**9, 2)), "from 1 to 20,000,000 rows"),
        (lambda: mat_claiming(sparse.csc_array(X), (2, 2)), "damaged MATLAB file"),
        (
            lambda: content(lambda file: sparse.save_npz(file, sparse.coo_array((10**9, 2)))),
            "20,000,000 rows",
        ),
        (lambda: content(zip_of_zeros), "times its size, which is the limit"),
        (mat_of_zeros, "times its size, which is the limit"),
    ],
)
def test_a_short_file_cannot_claim_a_huge_size(path, monkeypatch, make, cause):
    monkeypatch.setattr(compression, "FREE_SIZE", 2**20)
    path.write_bytes(make())
    tracemalloc.start()
    try:
        assert cause in refusal(path)
        assert tracemalloc.get_traced_memory()[1] < 3 * 10**7
    finally:
        tracemalloc.stop()


@pytest.mark.slow
@pytest.mark.parametrize("form", ["npy", "npz-sparse", "mat", "mat-struct"])
def test_a_damaged_file_is_read_or_named(path, form):
    whole, rng, messages = content(WRITERS[form]), np.random.default_rng(0), []
    for place in rng.integers(len(whole), size=150).tolist():
        for damaged in (whole[:place], whole[:place] + rng.bytes(1) + whole[place + 1 :]):
            path.write_bytes(damaged)
            try:
                samples(path)
            except InputError as error:
                messages.append(str(error))
    assert len(messages) > 100
    assert all(text.startswith(str(path)) for text in messages)

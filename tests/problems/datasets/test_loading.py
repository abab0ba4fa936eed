import tracemalloc

import numpy as np
import pytest

from optbench import InputError
from optbench_problems.collection.learning.lasso import lasso
from optbench_problems.collection.learning.least_squares import least_squares
from optbench_problems.collection.learning.logistic import logistic
from optbench_problems.datasets.loading import load_samples
from optbench_problems.formats.layout import Layout
from sample_files import assert_certified, noisy_classes, sparse_classes, write_libsvm


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("breast-cancer", (569, 30)),
        ("breast_cancer", (569, 30)),
        ("diabetes", (442, 10)),
        ("digits", (1797, 64)),
        ("iris", (150, 4)),
        ("wine", (178, 13)),
    ],
)
def test_bundled_data_sets_have_their_published_sizes(name, shape):
    assert load_samples(name, Layout()).features.shape == shape


def test_a_mistyped_data_set_gets_the_nearest_name():
    with pytest.raises(InputError, match="did you mean diabetes"):
        load_samples("diabetis", Layout())


@pytest.mark.parametrize("build", [logistic, lasso, least_squares])
def test_a_problem_passes_on_the_choice_of_target(tmp_path, build):
    (path := tmp_path / "table.csv").write_text("sold,area,price\n0,1,5\n1,2,3\n0,4,4\n")
    assert "the target is column 1 ('sold')" in build(data=str(path), target="sold").notes


@pytest.mark.parametrize("build", [logistic, lasso, least_squares])
@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"data": "iris", "n": 3}, "n= describes a generated instance"),
        ({"data": "iris", "target": "1"}, "target= applies to CSV files"),
        ({"target": "y"}, "target= applies only with data="),
        ({"m": 10**5, "n": 10**5}, "a generated matrix may have"),
    ],
)
def test_a_parameter_that_cannot_be_honoured_is_refused(build, parameters, message):
    with pytest.raises(InputError, match=message):
        build(**parameters)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 1:1\n-1 1:1e200\n", ", line 2: a magnitude of 1e.200 is above the limit"),
        ("1 1:1 2:1e-200\n-1 1:1\n", ": all of a column is below 1e-50"),
        ("1 1:0\n-1 2:0\n", ": every feature is 0"),
        ("%%MatrixMarket matrix array real general\n1 1\n1\n", ": is a Matrix Market file"),
    ],
)
def test_unusable_samples_are_refused(tmp_path, text, message):
    (path := tmp_path / "samples").write_text(text)
    with pytest.raises(InputError, match=f"samples{message}"):
        load_samples(str(path), Layout())


def test_dense_features_are_centred_and_scaled(tmp_path):
    data = write_libsvm(tmp_path, *noisy_classes(20, 3, spread=1e6))
    features = load_samples(data, Layout(), standardize=True).features
    np.testing.assert_allclose([features.mean(axis=0), features.std(axis=0)], [[0] * 3, [1] * 3], atol=1e-14)


def test_sparse_features_are_scaled_and_keep_their_zeros(tmp_path):
    A, signs = sparse_classes(100, 20, 3)
    features = load_samples(write_libsvm(tmp_path, A, signs), Layout(), standardize=True).features
    np.testing.assert_allclose(features.toarray(), A.toarray() / A.toarray().std(axis=0))


@pytest.mark.parametrize("build", [logistic, lasso, least_squares])
@pytest.mark.parametrize("m", [300, 1600])
def test_sparse_data_stay_sparse(tmp_path, build, m):
    n = 50_000
    data = write_libsvm(tmp_path, *sparse_classes(m, n, 8))
    build(data="breast-cancer")  # so that imports are not traced
    tracemalloc.start()
    try:
        problem = build(data=data)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 64e6  # a dense copy of the smaller matrix takes 120e6 bytes
    assert problem.start.size == n
    assert "hessian" not in problem.oracles
    assert_certified(problem)

import numpy as np
import pytest
from scipy import linalg, sparse

from optbench_problems.collection.decentralized.local import Local, rows_of

ROWS = np.array([[1.0, -2.0], [3.0, 4.0], [-5.0, 6.0]])
MEAN = np.full((3, 3), 1 / 3)

ALONE = {
    "arithmetic": lambda X: 2 * X - X / 3 + ROWS * X**2,
    "entrywise": lambda X: np.sign(X) * np.maximum(abs(X) - 2, 0),
    "where": lambda X: np.where(X > 0, X, np.zeros_like(X)),
    "clip": lambda X: np.clip(X, 0, 3),
    "row norms": lambda X: X / np.linalg.norm(X, axis=1, keepdims=True),
    "row sums": lambda X: np.sum(X, axis=-1, keepdims=True),
    "in place": lambda X: X.copy().__isub__(1.0),
}
MIXING = {
    "mean method": lambda X: X.mean(axis=0),
    "mean": lambda X: np.mean(X, axis=0, keepdims=True),
    "sum": np.sum,
    "reduce": np.add.reduce,
    "accumulate": np.add.accumulate,
    "matrix product": lambda X: MEAN @ X,
    "dot": lambda X: MEAN.dot(X),
    "sparse product": lambda X: sparse.csr_array(MEAN) @ X,
    "scipy": lambda X: linalg.solve(np.eye(3), X),
    "inner product": lambda X: np.vdot(X, X),
    "norm": np.linalg.norm,
    "roll": lambda X: np.roll(X, 1, axis=0),
    "transpose": lambda X: X.T,
    "index": lambda X: X[0],
    "iteration": sum,
    "asarray": lambda X: np.asarray(X),
    "list of arrays": lambda X: np.array([X, X]),
    "assignment": lambda X: np.zeros((3, 2)).__setitem__(..., X),
    "plain output": lambda X: np.add(X, 0, out=np.zeros((3, 2))),
    "new axis": lambda X: X + np.zeros((3, 1, 1)),
    "nonzero": lambda X: np.where(X),
    "branch": lambda X: bool(X > 0),
    "number": float,
}


@pytest.mark.parametrize("name", ALONE)
def test_what_a_node_can_do_alone_is_as_in_numpy_and_stays_private(name):
    answer = ALONE[name](Local(ROWS))
    assert isinstance(answer, Local)
    assert np.array_equal(rows_of(answer, 3), ALONE[name](ROWS))


@pytest.mark.parametrize("name", MIXING)
def test_what_could_mix_nodes_is_refused(name):
    with pytest.raises((TypeError, AttributeError), match="without a round"):
        MIXING[name](Local(ROWS))


def test_an_oracle_refuses_a_single_row():
    with pytest.raises(ValueError, match="a row for each of 3 nodes"):
        rows_of(np.zeros(2), 3)

from fractions import Fraction

import numpy as np

import optbench
from optbench_problems.collection.quadratic.quadratic import quadratic
from optbench_problems.numerics.exact_residual import exact_residual


def test_each_entry_is_the_rational_one_rounded():
    rng = np.random.default_rng(0)
    A, x = rng.normal(size=(30, 9)) * 10.0 ** rng.integers(-9, 9, (30, 9)), rng.normal(size=9)
    A[3] = 0
    b, rational = A @ x, np.vectorize(Fraction)
    expected = rational(A) @ rational(x) - rational(b)
    assert exact_residual(A, x, b).tolist() == [float(entry) for entry in expected]


def test_a_beam_of_condition_4e9_is_certified_well_enough_to_be_solved_to_ten_digits(tmp_path):
    from scipy.io import mmwrite
    from scipy.sparse import diags_array

    n = 400
    T = diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(n, n))
    mmwrite(tmp_path / "beam.mtx", T @ T)
    problem = quadratic(data=str(tmp_path / "beam.mtx"))
    # f* = −‖T⁻¹1‖²/2, and entry i of T⁻¹1 is i(n + 1 − i)/2.
    lowest = -sum((i * (n + 1 - i) // 2) ** 2 for i in range(1, n + 1)) / 2
    assert abs(problem.optimum.value - lowest) <= problem.optimum.accuracy <= 1e-14 * -lowest
    assert optbench.compare([problem], "conjugate-gradient", tol=1e-10, jobs=1).summary.status[0] == "solved"

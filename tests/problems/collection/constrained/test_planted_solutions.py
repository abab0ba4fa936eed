"""The generated problems with a linear oracle, whose duality gap checks what they state."""

import numpy as np
import pytest

from optbench import InputError
from optbench_problems.collection.constrained.birkhoff_projection import birkhoff_projection
from optbench_problems.collection.constrained.matrix_completion import matrix_completion
from optbench_problems.collection.constrained.minimum_norm_point import minimum_norm_point
from optbench_problems.collection.constrained.planted_simplex_quadratic import planted_simplex_quadratic
from optbench_problems.collection.constrained.sparse_simplex_quadratic import sparse_simplex_quadratic


@pytest.mark.parametrize(
    ("build", "parameters"),
    [
        (sparse_simplex_quadratic, {}),
        (sparse_simplex_quadratic, {"matrix": "chain"}),
        (minimum_norm_point, {}),
        (minimum_norm_point, {"n": 3, "rank": 2}),
        (planted_simplex_quadratic, {}),
        (planted_simplex_quadratic, {"n": 5, "support": 5}),
        (birkhoff_projection, {}),
        (birkhoff_projection, {"n": 5, "planted": False}),
        (matrix_completion, {}),
        (matrix_completion, {"rows": 8, "columns": 6, "radius": 0.5}),
    ],
)
def test_the_minimizer_has_no_duality_gap_and_the_stated_value(build, parameters):
    problem = build(**parameters)
    x, g = problem.minimizer, problem.oracles["gradient"](problem.minimizer)
    assert problem.violation(x) < 1e-13
    assert problem.violation(problem.start) < 1e-13
    assert abs(np.vdot(g, x - problem.oracles["lmo"](g))) < 1e-10
    if problem.optimum is not None:
        stated = getattr(problem.optimum, "value", problem.optimum)
        assert problem.oracles["value"](x) == pytest.approx(stated, rel=1e-11, abs=0)


@pytest.mark.parametrize("matrix", ["identity", "chain"])
@pytest.mark.parametrize("n", [2, 7])
def test_the_constants_of_the_simplex_quadratic_are_tight(matrix, n):
    problem = sparse_simplex_quadratic(n=n, matrix=matrix)
    A = problem.oracles["hessian"](problem.start)
    eigenvalues = np.linalg.eigvalsh(A)
    assert eigenvalues[0] >= problem.constants["mu"] == pytest.approx(eigenvalues[0])
    assert eigenvalues[-1] <= problem.constants["L"] == pytest.approx(eigenvalues[-1])
    assert problem.constants["curvature"] == (A.diagonal() + A.diagonal()[:, None] - 2 * A).max()


def test_the_planted_face_is_strictly_complementary_and_the_start_is_off_it():
    problem = planted_simplex_quadratic(n=6, support=2)
    assert problem.oracles["gradient"](problem.minimizer).tolist() == [0, 0, 1, 1, 1, 1]
    assert problem.start.tolist() == [0, 0, 0, 0, 0, 1]
    H = [problem.oracles["hvp"](problem.start, e) for e in np.eye(6)]
    np.testing.assert_allclose(np.linalg.eigvalsh(H), np.linspace(1, 10, 6))


@pytest.mark.parametrize(("n", "support"), [(1, 1), (4, 5)])
def test_a_face_must_fit_in_a_simplex_of_two_vertices_or_more(n, support):
    with pytest.raises(InputError, match=f"n={n} must be at least"):
        planted_simplex_quadratic(n=n, support=support)

import numpy as np
import pytest

from optbench_problems.collection.quadratic.split_quadratic import split_quadratic


@pytest.mark.parametrize("n", [2, 7])
def test_the_parts_add_up_and_have_their_stated_spectra(n):
    problem = split_quadratic(n=n, ratio=30.0, mu=0.05)
    r, g, x = problem.oracles["expensive_gradient"], problem.oracles["cheap_gradient"], np.arange(n) / n
    np.testing.assert_allclose(r(x) + g(x), problem.oracles["gradient"](x), atol=1e-13)
    for part, name in ((r, "expensive"), (g, "cheap")):
        spectrum = np.linalg.eigvalsh([part(e) - part(np.zeros(n)) for e in np.eye(n)])
        stated = [problem.constants[f"mu_{name}"], problem.constants[f"L_{name}"]]
        np.testing.assert_allclose(spectrum[[0, -1]], stated, atol=1e-13)
    assert np.linalg.eigvalsh(problem.oracles["hessian"](x))[0] == pytest.approx(0.05)

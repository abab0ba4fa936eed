"""Projections, linear oracles and proxes, on a 30 × 30 matrix."""

import numpy as np
import pytest

from optbench_problems import geometry

ORDER = 30
SHAPE = (ORDER, ORDER)
V = np.random.default_rng(0).normal(size=SHAPE)
SETS = [
    geometry.LinfBall(SHAPE, 1.0),
    geometry.L1Ball(SHAPE, 1.0),
    geometry.L2Ball(SHAPE, 1.0),
    geometry.Simplex(SHAPE),
    geometry.NuclearBall(SHAPE, 1.0),
    geometry.Spectrahedron(ORDER),
    geometry.Birkhoff(ORDER),
]
TERMS = [
    geometry.L1Norm(0.5),
    geometry.ElasticNet(0.5, 0.5),
    geometry.LinfNorm(0.5),
    geometry.NuclearNorm(0.5, SHAPE),
    geometry.NegativeEntropy(0.5),
]


def kind(item):
    return type(item).__name__


@pytest.mark.parametrize("region", SETS, ids=kind)
def test_projection(benchmark, region):
    x = benchmark(region.project, V)
    assert region.violation(x) <= 1e-9
    assert np.vdot(V - x, region.lmo(x - V) - x) <= 1e-8  # no point of the set lies beyond x


@pytest.mark.parametrize("region", SETS, ids=kind)
def test_linear_oracle(benchmark, region):
    vertex = benchmark(region.lmo, V)
    assert region.violation(vertex) <= 1e-9
    assert np.vdot(V, vertex) <= np.vdot(V, region.project(-10 * V)) + 1e-8


@pytest.mark.parametrize("term", TERMS, ids=kind)
def test_prox(benchmark, term):
    def objective(x):
        return term.value(x) + np.sum((x - V) ** 2) / 2

    x = benchmark(term.prox, V, 1.0)
    assert objective(x) < min(objective(0.999 * x), objective(1.001 * x))

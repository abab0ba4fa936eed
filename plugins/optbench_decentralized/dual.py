"""Gradient methods on the dual of the constraint √W·Y = 0 (Gasnikov 2021, Example 4.1 and Remark 4.4).

They keep Z = √W·(the multiplier), so that a step takes one product with W. `local_argmin` gives Y(Z), whose
rows minimize φᵢ(y) + ⟨zᵢ, y⟩. The dual function is L-smooth with L = λ_max/μ, and has a solution within
R = G/√λ⁺_min, where G² = Σ‖∇φᵢ(y*)‖² is the square of `heterogeneity`.

The bounds on the distance follow from (μ/2)‖Y(Z) − Y*‖² ≤ the dual gap, which is at most G²/(2μ) at Z = 0.
"""

import math
from collections.abc import Iterator

import numpy as np

from optbench import Constants, Guarantee, Model, Oracle, Vector, method
from optbench.kit.averaging import Average
from optbench.kit.triangles import Triangles
from optbench_accelerated.estimate_sequences import constant_momentum
from optbench_decentralized.network import NETWORK

_NEEDS = ("local_argmin", "laplacian", "lambda_max", "mu")


def _LR(c: Constants) -> float:
    return float(c.heterogeneity * math.sqrt(c.lambda_max * c.chi) / c.mu)


def _kappa(known: Model | Constants) -> float:
    return max(1.0, float(known.chi / (known.mu * known.mu_conjugate)))


@method(
    needs=_NEEDS,
    guarantee=(
        Guarantee(
            lambda k, c: (c.heterogeneity / c.mu) ** 2 * (1 - 1 / _kappa(c)) ** k,
            assumes=("strongly-convex", "smooth"),
            when=lambda c: not c.parameters["average"],
            measure="squared_distance",
            statement="‖Y − Y*‖² ≤ (G/μ)²(1 − 1/κ)ᵏ, κ = χL/μ",
            source="Gasnikov 2021, Exercise 4.8; constant derived",
        ),
        Guarantee(
            lambda k, c: c.chi * (c.heterogeneity / c.mu) ** 2 / k,
            assumes="strongly-convex",
            when=lambda c: not c.parameters["average"],
            measure="squared_distance",
            statement="‖Y − Y*‖² ≤ χ(G/μ)²/k",
            source="Gasnikov 2021, Example 4.1; derived",
        ),
        Guarantee(
            lambda k, c: 2 * _LR(c) / k,
            assumes="strongly-convex",
            when=lambda c: c.parameters["average"],
            measure="disagreement",
            statement="√⟨Y, WY⟩ ≤ 2G√(χλ_max)/(μk) for the mean",
            source="Gasnikov 2021, Example 4.1",
        ),
    ),
    handles=NETWORK,
    requires="strongly-convex",
)
def decentralized_dual_gradient(oracle: Oracle, model: Model, *, average: bool = False) -> Iterator[Vector]:
    """Let each node minimize its function plus a price, and move the prices against the disagreement.

    Choose it as the baseline for the accelerated dual method, whose rounds grow as √χ where these grow as χ.

    Args:
        oracle: One round and one local solve per iteration.
        model: μ and λ_max.
        average: Answer with the mean of Y(Z₀) … Y(Zₖ₋₁), whose bound needs no smoothness.
    """
    L = model.lambda_max / model.mu
    Z, mean = np.zeros_like(model.start), Average(model.start)
    Y = oracle.local_argmin(Z)
    while True:
        Z = Z + oracle.laplacian(Y) / L
        previous, Y = Y, oracle.local_argmin(Z)
        yield mean.add(previous) if average else Y


def _averages(known: Model | Constants, average: bool) -> bool:
    return average or known.mu_conjugate == 0


@method(
    needs=(*_NEEDS, "chi", "mu_conjugate"),
    guarantee=(
        Guarantee(
            lambda k, c: 2 * (c.heterogeneity / c.mu) ** 2 * (1 - 1 / math.sqrt(_kappa(c))) ** k,
            assumes="strongly-convex",
            when=lambda c: not _averages(c, c.parameters["average"]),
            measure="squared_distance",
            statement="‖Y − Y*‖² ≤ 2(G/μ)²(1 − 1/√κ)ᵏ, κ = χL/μ",
            source="Gasnikov 2021, Remark 4.4; constant derived",
        ),
        Guarantee(
            lambda k, c: 8 * _LR(c) / (k + 1) ** 2,
            assumes="strongly-convex",
            when=lambda c: _averages(c, c.parameters["average"]),
            measure="disagreement",
            statement="√⟨Y, WY⟩ ≤ 8G√(χλ_max)/(μ(k + 1)²) for the mean",
            source="Gasnikov 2021, Remark 4.4; constant derived",
        ),
    ),
    handles=NETWORK,
    requires="strongly-convex",
    featured=True,
)
def decentralized_dual_accelerated(
    oracle: Oracle, model: Model, *, average: bool = False
) -> Iterator[Vector]:
    """Run a fast gradient method on the prices that make the nodes' own minimizers agree.

    For smooth φᵢ it has constant momentum, and its answer Y(Z) takes a second local solve. Otherwise it is
    the method of similar triangles, and answers with the weighted mean of the local solutions.

    Choose it when rounds are costly and each node can minimize its function plus a linear term.

    Args:
        oracle: One round per iteration, and local solves.
        model: μ, the ends of the Laplacian's spectrum, and `mu_conjugate`, which is 1/L, or 0 without an L.
        average: Take the second form even for smooth functions.
    """
    yield from (_triangles if _averages(model, average) else _momentum)(oracle, model)


def _momentum(oracle: Oracle, model: Model) -> Iterator[Vector]:
    L = model.lambda_max / model.mu

    def T(V: Vector) -> Vector:
        Z: Vector = V + oracle.laplacian(oracle.local_argmin(V)) / L
        return Z

    return map(oracle.local_argmin, constant_momentum(T, np.zeros_like(model.start), L, L / _kappa(model)))


def _triangles(oracle: Oracle, model: Model) -> Iterator[Vector]:
    L, zero = model.lambda_max / model.mu, np.zeros_like(model.start)
    state, mean = Triangles(y=zero, z=zero), Average(model.start)
    while True:
        trial = state.trial(L)
        Y = oracle.local_argmin(trial.x)
        state = trial.finish(state.z + trial.alpha * oracle.laplacian(Y))
        yield mean.add(Y, trial.alpha)

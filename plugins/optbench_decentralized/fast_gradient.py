"""The fast gradient method with an averaging after each step (Gasnikov 2021, Remark 4.4)."""

import math
from collections.abc import Iterator
from itertools import islice

from optbench import Constants, Guarantee, Model, Oracle, Skip, Vector, method
from optbench.kit.parameters import Count
from optbench_accelerated.estimate_sequences import constant_momentum
from optbench_decentralized.consensus import gossip
from optbench_decentralized.network import NETWORK, mean_by_tree, start_is_common

_TREE = ("gather", "broadcast")
_GOSSIP = ("laplacian", "lambda_max", "chi", "target")
_MARGIN = 1e3  # the averaging is made this much more accurate than the target


def _enough_rounds(model: Model) -> int:
    # ε grows with the size of f, which is about L·d, but the agreement that a tolerance asks for does not.
    accuracy = min(model.target / (model.L * model.start.size), 1.0) / _MARGIN
    return math.ceil(math.sqrt(model.chi) * -math.log(accuracy))


def _gap_bound(k: int, c: Constants) -> float:
    return (1 - math.sqrt(c.mu / c.L)) ** k * (c.initial_gap + c.mu * c.R**2 / 2)


@method(
    needs=lambda p: ("local_gradient", "L", "mu", *(_TREE if p.tree else _GOSSIP)),
    guarantee=Guarantee(
        _gap_bound,
        assumes="strongly-convex",
        when=lambda c: c.parameters["tree"] and start_is_common(c),
        statement="f − f* ≤ (1 − √(μ/L))ᵏ·(f(Y₀) − f* + μR²/2) with tree",
        source="Nesterov 2010, (2.38)",
    ),
    handles=NETWORK,
    requires="strongly-convex",
    featured=True,
)
def decentralized_fast_gradient_consensus(
    oracle: Oracle, model: Model, *, rounds: Count | None = None, tree: bool = False
) -> Iterator[Vector]:
    """Take a fast gradient step at each node, and then average by T rounds of accelerated gossip.

    A fixed T leaves an error floor. The source gives no constants for it, so only the exact averaging of
    `tree` has a bound.

    Choose it when gradients are costly and rounds are cheap: its count of gradients ignores the graph.

    Args:
        oracle: One local gradient per iteration, and the rounds.
        model: L and μ, and for gossip the ends of the Laplacian's spectrum and the target ε.
        rounds: T; by default ⌈√χ·ln(1000·L·d/ε)⌉, for a point with d entries.
        tree: Average exactly, up and down a spanning tree.
    """
    if tree and rounds:
        raise Skip("The depth of the tree fixes the rounds: leave out rounds= or tree=.")

    def averaged(X: Vector) -> Vector:
        if tree:
            return mean_by_tree(oracle, X)
        T = rounds or _enough_rounds(model)
        return next(islice(gossip(oracle, X, model.lambda_max, model.chi), T - 1, None))

    yield from constant_momentum(
        lambda V: averaged(V - oracle.local_gradient(V) / model.L), model.start, model.L, model.mu
    )

"""A zero-sum game in mixed strategies (Gasnikov 2021, Remark 5.1)."""

import math
from dataclasses import dataclass

import numpy as np

from optbench import Problem, Vector, problem
from optbench.kit.parameters import Count, Seed
from optbench_problems.duality.programs import PRODUCT_COSTS
from optbench_problems.geometry import Entropy, Simplex
from optbench_problems.numerics.size_limits import check_generated_size
from optbench_problems.numerics.spectrum import squared_norm_bound


@dataclass(frozen=True, kw_only=True)
class _TwoEntropies(Entropy):
    """The norm √(‖u‖₁² + ‖w‖₁²) of x = (u, w), with the sum of the two KL divergences."""

    n: int

    def norm(self, x: Vector, /) -> float:
        return math.hypot(*map(Entropy().norm, np.split(x, [self.n])))

    def dual_norm(self, g: Vector, /) -> float:
        return math.hypot(*map(Entropy().dual_norm, np.split(g, [self.n])))

    def mirror(self, x: Vector, g: Vector, step: float, /, weight: float = 0.0) -> Vector:
        n, each = self.n, Entropy().mirror
        return np.concatenate([each(x[:n], g[:n], step, weight), each(x[n:], g[n:], step, weight)])


@problem
def matrix_game(*, n: Count = 30, m: Count = 20, seed: Seed = 0) -> Problem:
    """The saddle problem min_u max_w ⟨u, Aw⟩ over two simplices, measured by its gap max Aᵀu − min Aw.

    A is uniform on [−1, 1]. A point is x = (u, w), and the oracle `operator` gives (Aw, −Aᵀu). The geometry
    is the entropy of each player, and `Omega` = ln(nm) is the largest divergence from the uniform start.

    Args:
        n: The strategies of the player who minimizes.
        m: Those of the player who maximizes.
        seed: Picks the game.
    """
    check_generated_size(n, m)
    A = np.random.default_rng(seed).uniform(-1, 1, (n, m))
    U, W, geometry = Simplex(n), Simplex(m), _TwoEntropies(n=n)
    norm = math.sqrt(squared_norm_bound(A))
    return Problem(
        start=np.concatenate([U.centre, W.centre]),
        oracles={
            "operator": lambda x: np.concatenate([A @ x[n:], -(x[:n] @ A)]),
            "mirror": geometry.mirror,
            "project": lambda v: np.concatenate([U.project(v[:n]), W.project(v[n:])]),
            "lmo": lambda g: np.concatenate([U.lmo(g[:n]), W.lmo(g[n:])]),
            "product": lambda u: u @ A,
            "adjoint_product": lambda w: A @ w,
            "primal_prox": lambda v, step: U.project(v),
            "dual_prox": lambda v, step: W.project(v),
        },
        constants={"L": norm, "mu": 0.0, "D": 2.0},
        structure={"coupling": ((m, n), norm)},
        costs=PRODUCT_COSTS,
        geometry=geometry,
        geometry_constants={"L": float(np.abs(A).max()), "Omega": math.log(n * m)},
        properties=("monotone", "local-constants"),  # Omega holds for this start only
        shape=("set", "saddle"),
        objective=lambda x: float((x[:n] @ A).max() - (A @ x[n:]).min()),
        violation=lambda x: max(U.violation(x[:n]), W.violation(x[n:])),
        optimum=0.0,
    )

"""The nearest point of an intersection of balls, with a planted solution and planted multipliers."""

import numpy as np

from optbench import InputError, Problem, Vector, problem
from optbench.kit import regions
from optbench.kit.parameters import Count, Seed
from optbench_problems.numerics.size_limits import check_generated_size


@problem
def planted_qcqp(*, n: Count = 6, m: Count = 3, seed: Seed = 0) -> Problem:
    """Minimize ½‖x − c‖² subject to ½‖x − aⱼ‖² ≤ ½‖aⱼ‖², with every constraint active at x* = 0.

    The aⱼ are Gaussian, and c = −Σλ*ⱼaⱼ for multipliers λ* drawn from [½, 3/2]. The start is all ones.

    Args:
        n: The dimension.
        m: The number of constraints, below n.
        seed: Picks the instance.
    """
    if m >= n:
        raise InputError(f"planted-qcqp needs fewer constraints than variables, not m={m} with n={n}")
    check_generated_size(m, n)
    rng = np.random.default_rng(seed)
    a = rng.standard_normal((m, n))
    multipliers = rng.uniform(0.5, 1.5, m)
    c = -multipliers @ a
    radii = np.linalg.norm(a, axis=1)

    def value(x: Vector) -> float:
        return float((x - c) @ (x - c)) / 2

    def h(x: Vector) -> Vector:
        return np.asarray(x @ x / 2 - a @ x)

    def separate(x: Vector) -> Vector | None:
        return None if h(x).max() <= 0 else x - a[h(x).argmax()]

    v = np.linalg.lstsq(a, np.ones(m))[0]
    slater = v / (v @ v)  # every hⱼ is −½‖slater‖² there
    r = value(slater) / -h(slater).max()
    ball = regions.Ball(a[radii.argmin()], radii.min())
    return Problem(
        start=np.ones(n),
        oracles={
            "value": value,
            "gradient": lambda x: x - c,
            "constraints": lambda x: (h(x), x - a),
            "lagrangian_minimizer": lambda weights: (c + weights @ a) / (1 + weights.sum()),
            "pieces": lambda x: (np.r_[value(x), h(x)], np.vstack([x - c, x - a])),
            "separate": separate,
        },
        constants={
            "L": 1.0,
            "mu": 1.0,
            "inner_radius": (radii - np.linalg.norm(slater - a, axis=1)).min(),
            "constraint_count": m,
            "multiplier_bound": r,
            "multiplier_norm": float(np.linalg.norm(multipliers)),
            "L_pieces": 1.0,
            "mu_pieces": 1.0,
            # The Lagrangian is at least −Σλⱼ‖aⱼ‖²/2, and its largest minimum is f*.
            "dual_range": value(np.zeros(n)) + r * float(np.linalg.norm(radii**2 / 2)),
        },
        minimizer=np.zeros(n),
        shape="constraints",
        violation=lambda x: float((h(x) / (1 + radii**2 / 2)).max(initial=0)),
        structure={
            "ball": ball,
            "box": regions.Box(
                np.minimum(ball.centre - ball.radius, 1), np.maximum(ball.centre + ball.radius, 1)
            ),
            "polytope": regions.Polytope(np.empty((0, n)), np.empty(0)),  # there is no set besides the balls
            "piece_domain": regions.Polytope(np.empty((0, n)), np.empty(0)),
            "equalities": (np.empty((0, n)), np.empty(0)),
        },
        costs={"pieces": 2},  # as `gradient` and `constraints` together
        measures={"largest_constraint": lambda x: float(h(x).max())},
    )

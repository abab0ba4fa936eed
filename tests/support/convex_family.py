"""Seeded convex problems that do not state their optimum, each with the optimum that was planted in it."""

import math

import numpy as np

from optbench import Problem


def _rotation(rng, n):
    return np.linalg.qr(rng.standard_normal((n, n)))[0]


def _quadratic(rng, n, decades=(0, 4)):
    A = np.logspace(0, -rng.uniform(*decades) / 2, n)[:, None] * _rotation(rng, n)
    return lambda z: (A @ z) @ (A @ z) / 2, lambda z: A.T @ (A @ z)


def _rank_deficient(rng, n):
    B = rng.standard_normal((max(n // 2, 1), n))
    H = B.T @ B
    return lambda z: z @ H @ z / 2, lambda z: H @ z


def _flat(rng, n):
    Q, p = _rotation(rng, n), rng.choice([4, 8])
    return lambda z: np.sum((Q @ z) ** p), lambda z: p * Q.T @ (Q @ z) ** (p - 1)


def _huber(rng, n):
    w = np.logspace(0, -rng.uniform(0, 8), n)
    return lambda z: w @ (np.hypot(1, z) - 1), lambda z: w * z / np.hypot(1, z)


def _absolute(rng, n):
    A = rng.standard_normal((2 * n, n)) * np.logspace(0, -rng.uniform(0, 4), n)
    return lambda z: np.abs(A @ z).sum(), lambda z: A.T @ np.sign(A @ z)


def _largest(rng, n):
    A = np.logspace(0, -rng.uniform(0, 3), n)[:, None] * _rotation(rng, n)
    A = np.vstack([A, -A])
    return lambda z: np.max(A @ z), lambda z: A[np.argmax(A @ z)]


def _curved_kink(rng, n):
    Q, k = _rotation(rng, n), max(n // 2, 1)
    return (
        lambda z: np.abs(Q[:k] @ z).sum() + z @ z / 2,
        lambda z: Q[:k].T @ np.sign(Q[:k] @ z) + z,
    )


SMOOTH = {
    "quadratic": _quadratic,
    "ill-conditioned": lambda rng, n: _quadratic(rng, n, (8, 16)),
    "rank-deficient": _rank_deficient,
    "flat": _flat,
    "huber": _huber,
}
NONSMOOTH = {"absolute": _absolute, "largest": _largest, "curved-kink": _curved_kink}
FITS = [f"{design}-{loss}" for design in ("stamps", "units", "collinear") for loss in ("squares", "absolute")]
SETTINGS = ("free", "values", "orthant", "ball", "l1", "lmo")
KINDS = [
    *((name, setting) for name in SMOOTH for setting in SETTINGS),
    *((name, setting) for name in NONSMOOTH for setting in SETTINGS if setting != "lmo"),
    *((name, setting) for name in ("unattained", "unbounded") for setting in ("free", "values", "orthant")),
    *((name, setting) for name in FITS for setting in ("free", "values", "orthant", "l1")),
]


def planted(name, setting, seed, dimensions=(2, 5, 12, 30)):
    """Return a problem and its infimum. Half of the minimizers are up to 1e6 from the start."""
    rng = np.random.default_rng([seed, KINDS.index((name, setting))])
    n = int(rng.choice(dimensions))
    if name in ("unattained", "unbounded"):
        return _without_minimizer(rng, n, name, setting)
    if name in FITS:
        return _badly_scaled_fit(rng, n, name, setting)
    g, slope = (SMOOTH | NONSMOOTH)[name](rng, n)
    distance = 10 ** rng.uniform(1, 6) if rng.random() < 0.5 else 1.0
    c, offset = distance * rng.standard_normal(n), float(rng.choice([0, 1, -100]))
    # f(x) = g(x − c) + ⟨tilt, x − c⟩ + offset, and −tilt is a subgradient of the term or the set at c.
    tilt, oracles, fields, lowest = np.zeros(n), {}, {}, offset
    is_active = rng.random(n) < 0.4
    is_active[0] = False
    if setting == "orthant":
        c, tilt = np.abs(c) * ~is_active, rng.random(n) * is_active
        oracles["project"] = lambda v: np.maximum(v, 0)
    elif setting == "ball":
        radius = np.linalg.norm(c)
        tilt = -c / radius * rng.random()
        oracles["project"] = lambda v: v * (radius / max(np.linalg.norm(v), radius))
    elif setting == "l1":
        c = c * ~is_active
        tilt = -0.1 * np.where(is_active, rng.uniform(-1, 1, n), np.sign(c))
        oracles["prox"] = lambda v, step: v - np.clip(v, -0.1 * step, 0.1 * step)
        fields["composite"] = lambda x: 0.1 * np.abs(x).sum()
        lowest += 0.1 * np.abs(c).sum()
    elif setting == "lmo":
        side = 2 * np.abs(c).max()
        c, tilt = np.where(is_active, side, c), -rng.random(n) * is_active
        oracles["lmo"] = lambda d: np.where(d > 0, -side, side)
    oracles["value"] = lambda x: g(x - c) + tilt @ (x - c) + offset
    if setting != "values":
        oracles["gradient" if name in SMOOTH else "subgradient"] = lambda x: slope(x - c) + tilt
    return Problem(np.zeros(n), oracles, properties="convex", **fields), lowest


def _badly_scaled_fit(rng, n, name, setting):
    """An exact linear fit, whose minimizer is at the far end of a nearly flat valley."""
    design, loss = name.split("-")
    A, c = rng.standard_normal((3 * n + 10, n)), rng.standard_normal(n)
    if design == "stamps":
        first = np.round(10 ** rng.uniform(5, 12))
        A[:, 0], A[:, 1] = first + np.arange(len(A)), 1
        c[1] = 20 - c[0] * first
    elif design == "units":
        units = 10 ** rng.uniform(-10, 10, n)
        A, c = A * units, c / units
    else:
        difference = 10 ** rng.uniform(-11, -4)
        A[:, 1] = A[:, 0] + difference * A[:, 1]
        c[:2] += np.array([-1, 1]) / difference
    A, c = A * np.sign(c), np.abs(c)
    b, oracles, fields, lowest = A @ c, {}, {}, 0.0
    if loss == "squares":
        value, kind, slope = lambda r: r @ r, "gradient", lambda r: 2 * r
    else:
        value, kind, slope = lambda r: np.abs(r).sum(), "subgradient", np.sign
    tilt = np.zeros(n)
    if setting == "orthant":
        oracles["project"] = lambda v: np.maximum(v, 0)
    elif setting == "l1":
        weight = 0.1 / c.sum()
        tilt, lowest = np.full(n, -weight), 0.1
        oracles["prox"] = lambda v, step: v - np.clip(v, -weight * step, weight * step)
        fields["composite"] = lambda x: weight * np.abs(x).sum()
    oracles["value"] = lambda x: value(A @ x - b) + tilt @ (x - c)
    if setting != "values":
        oracles[kind] = lambda x: A.T @ slope(A @ x - b) + tilt
    return Problem(np.zeros(n), oracles, properties="convex", **fields), lowest


def _without_minimizer(rng, n, name, setting):
    """A quadratic in all coordinates but the first, along which the function falls for ever."""
    p, weight = rng.choice([0.05, 0.5, 2]), 10 ** rng.uniform(-6, 0)
    if name == "unattained":
        tail, slope, lowest = lambda t: t**-p, lambda t: -p * t ** (-p - 1), 0.0
    elif p < 1:
        tail, slope, lowest = lambda t: -(t**p), lambda t: -p * t ** (p - 1), -math.inf
    else:
        tail, slope, lowest = lambda t: -np.log(t), lambda t: -1 / t, -math.inf

    def value(x):
        return weight * tail(1 + x[0]) + (x[1:] - 1) @ (x[1:] - 1) if x[0] > -1 else math.inf

    oracles = {"value": value}
    if setting != "values":
        oracles["gradient"] = lambda x: np.r_[weight * slope(1 + x[0]), 2 * (x[1:] - 1)]
    if setting == "orthant":
        oracles["project"] = lambda v: np.maximum(v, 0)
    return Problem(np.zeros(n), oracles, properties="convex"), lowest


def covers(optimum, problem, lowest):
    """Tell whether the accuracy covers the truth, with the rounding that the host allows every gap."""
    rounding = 64 * np.finfo(float).eps * (abs(optimum.value) + initial_gap(problem, optimum.value))
    return abs(optimum.value - lowest) <= optimum.accuracy + rounding


def initial_gap(problem, lowest):
    return problem.oracles["value"](problem.start) - lowest

"""The functions that `bench worst-case` builds, and the plain data in which they are saved.

Whatever its vectors and offsets, such a function lies in its class and has the minimum 0 at the origin. So a
run on the function gives a true lower bound on the worst case, however inexact the solve that built it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from optbench.contract.arrays import Vector
from optbench.contract.problem import Problem
from optbench.kit.internal.simplex_qp import best_weights
from optbench.kit.rounding import ROUNDING

FORMAT_NAME = "optbench-worst-function"
_VERSION = 1
_LARGEST = 1e150
"""The square of a larger entry may overflow."""


@dataclass(frozen=True, eq=False)
class WorstFunction:
    """A convex function given by vectors vᵢ and offsets cᵢ ≥ 0, to which v = 0, c = 0 is always added.

    A smooth f is μ‖x‖²/2 plus the minimum of (1 − μ)‖x − Σλᵢvᵢ‖²/2 + Σλᵢcᵢ over λ in the simplex, and
    L = 1 (Taylor, Hendrickx and Glineur 2017). Otherwise f is the maximum of ⟨vᵢ, x⟩ − cᵢ, and M = 1.

    Attributes:
        start: Where methods start.
        vectors: One in each row. Unless f is smooth, none is longer than 1.
        offsets: One for each vector.
        smooth: Which of the two forms f has.
        mu: In [0, 1), and 0 unless f is smooth.
        about: A description of the worst case that f attains.

    Raises:
        ValueError: These conditions are not met.
    """

    start: Vector
    vectors: Vector
    offsets: Vector
    smooth: bool
    mu: float = 0.0
    about: str = ""

    def __post_init__(self) -> None:
        if not self.start.size or self.vectors.shape != (self.offsets.size, self.start.size):
            raise ValueError("there must be one vector for each offset, each as long as start")
        for name in ("start", "vectors", "offsets"):
            if not (np.abs(getattr(self, name)) <= _LARGEST).all():
                raise ValueError(f"{name} must hold finite numbers, of size at most {_LARGEST:g}")
        if (self.offsets < 0).any():
            raise ValueError("offsets must be at least 0")
        if not (0 <= self.mu < 1 if self.smooth else self.mu == 0):
            raise ValueError(f"mu must be {'in [0, 1)' if self.smooth else '0 unless smooth'}, not {self.mu}")
        if not self.smooth and (np.linalg.norm(self.vectors, axis=1) > 1 + ROUNDING).any():
            raise ValueError("vectors must have length at most 1 unless smooth is true")

    def value_and_gradient(self, x: Vector) -> tuple[float, Vector]:
        """Return f(x) and a subgradient."""
        v, c = np.vstack([np.zeros_like(self.start), self.vectors]), np.append(0.0, self.offsets)
        if not self.smooth:
            pieces = v @ x - c
            return float(pieces.max()), v[pieces.argmax()]
        ell, away = 1 - self.mu, x - v
        at_vertices = ell * np.sum(away**2, axis=1) / 2 + c
        weights = np.eye(c.size)[at_vertices.argmin()]
        if np.isfinite(at_vertices).all():
            weights = best_weights(away, c / ell, weights)
        r = weights @ away
        return float(self.mu * (x @ x) / 2 + ell * (r @ r) / 2 + weights @ c), self.mu * x + ell * r

    def problem(self) -> Problem:
        """Return the problem of minimizing f."""

        def gradient(x: Vector) -> Vector:
            return self.value_and_gradient(x)[1]

        return Problem(
            start=self.start,
            oracles={
                "value": lambda x: self.value_and_gradient(x)[0],
                "gradient" if self.smooth else "subgradient": gradient,
            },
            constants={"L": 1.0, "mu": self.mu} if self.smooth else {"M": 1.0},
            properties="convex",
            minimizer=np.zeros_like(self.start),
            optimum=0.0,
            measures={"gradient_norm": lambda x: float(np.linalg.norm(gradient(x)))} if self.smooth else {},
            notes=self.about or (),
        )

    def as_data(self) -> dict[str, Any]:
        """Return the function as data for JSON, without loss of precision."""
        arrays = {name: getattr(self, name).tolist() for name in ("start", "offsets", "vectors")}
        header = {"format": FORMAT_NAME, "version": _VERSION, "about": self.about}
        return {**header, "smooth": self.smooth, "mu": self.mu, **arrays}

    @classmethod
    def from_data(cls, data: object) -> Self:
        """Undo `as_data`. A `ValueError` says what is wrong with the data."""
        if not isinstance(data, Mapping) or data.get("format") != FORMAT_NAME:
            raise ValueError(f"its format is not {FORMAT_NAME}")
        if data.get("version") != _VERSION:
            raise ValueError(f"its version is {data.get('version')!r}, and this optbench reads {_VERSION}")
        if not isinstance(smooth := data.get("smooth"), bool):
            raise ValueError("smooth must be true or false")
        about = "".join(sign if sign.isprintable() else " " for sign in str(data.get("about") or ""))
        start, offsets, vectors = (
            _numbers(data, *item) for item in (("start", 1), ("offsets", 1), ("vectors", 2))
        )
        return cls(start, vectors, offsets, smooth, float(_numbers(data, "mu", 0)), about)


def _numbers(data: Mapping[str, Any], name: str, axes: int) -> Vector:
    if name not in data:
        raise ValueError(f"{name} is missing")
    entries = np.array(data[name], dtype=object)
    if entries.ndim != axes or not all(type(entry) in (int, float) for entry in entries.flat):
        wanted = ("a number", "a list of numbers", "a list of equally long lists of numbers")[axes]
        raise ValueError(f"{name} must be {wanted}")
    try:
        return entries.astype(np.float64)
    except OverflowError:
        raise ValueError(f"{name} holds a number that is too large") from None

"""The two objects through which a method sees a problem. Each holds only what the method declared."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from optbench.contract.arrays import Vector
from optbench.contract.errors import Undeclared
from optbench.contract.geometry import Geometry


class _Declared:
    def __init__(self, entries: Mapping[str, Any] | None = None, /, **more: Any) -> None:
        vars(self).update(entries or {}, **more)

    def __getattr__(self, name: str) -> Any:
        owner = type(self).__name__.lower()
        raise Undeclared(
            f"the method read {owner}.{name}, which it did not declare: add {name!r} to its needs"
        )


class Oracle(_Declared):
    """The questions that a method may ask. The host counts every call, and the set of kinds is open.

    A method that runs another on a subproblem builds one itself: `Oracle(gradient=shifted_gradient)`.
    """

    value: Callable[[Vector], float]
    """f(x), without the composite term."""
    gradient: Callable[[Vector], Vector]
    value_and_gradient: Callable[[Vector], tuple[float, Vector]]
    """Counts as one value and one gradient."""
    subgradient: Callable[[Vector], Vector]
    """A subgradient of `value`, which is the gradient where the problem has one."""
    hessian: Callable[[Vector], Vector]
    """∇²f(x) as a dense matrix."""
    hvp: Callable[[Vector, Vector], Vector]
    """hvp(x, v) = ∇²f(x)v."""
    prox: Callable[[Vector, float], Vector]
    """prox(v, step) minimizes step·h(u) + ‖u − v‖²/2 over the feasible set, h being the composite term."""
    mirror: Callable[[Vector, Vector, float], Vector]
    """mirror(x, g, step) minimizes step·(⟨g, u⟩ + h(u)) + V(u, x) over the set. It counts as a `prox`."""
    project: Callable[[Vector], Vector]
    lmo: Callable[[Vector], Vector]
    """lmo(direction) is an extreme point of the set that minimizes ⟨direction, u⟩."""
    separate: Callable[[Vector], Vector | None]
    """None if x is feasible, else a nonzero g with ⟨g, x − u⟩ ≥ 0 for every feasible u."""


class Model(_Declared):
    """What a method knows in advance. Any constant or structure of the problem can be declared.

    A method that runs another on a subproblem builds one itself: `Model(start=x, L=2 * model.L)`.
    """

    start: Vector
    """The method's own copy of the starting point; always there."""
    dimension: int
    """The number of entries of a point; always there."""
    L: float
    """A Lipschitz constant of the gradient."""
    mu: float
    """A constant of strong convexity, 0 for a function that is only convex."""
    M: float
    """A bound on the norm of the subgradients."""
    R: float
    """‖start − minimizer‖₂."""
    Theta: float
    """V(minimizer, start) in the problem's geometry."""
    optimum: float
    target: float
    """The unscaled tolerance ε."""
    horizon: int
    """The number of iterations that the run is planned for."""
    noise: float
    """The largest noise level among the declared oracles, 0 if they are exact."""
    geometry: Geometry
    """Declaring it, or `mirror`, makes L, mu and M those of the problem's own norm."""
    rng: np.random.Generator
    """Seeded by the host. Declaring it marks the method as random."""

"""The two arguments of a method, `Oracle` and `Model`. Each holds only what the method declared."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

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
    """The oracles that a method declared in `needs`. The host counts every call.

    The standard oracles are listed here, and a problem may offer others. A method that runs another method on
    a subproblem builds an `Oracle` itself: `Oracle(gradient=shifted_gradient)`.
    """

    value: Callable[[Vector], float]
    """value(x) is f(x), without the composite term."""
    gradient: Callable[[Vector], Vector]
    """gradient(x) is ∇f(x), without the composite term."""
    value_and_gradient: Callable[[Vector], tuple[float, Vector]]
    """value_and_gradient(x) is f(x) and ∇f(x). A call counts as one value and one gradient."""
    subgradient: Callable[[Vector], Vector]
    """subgradient(x) is a subgradient of f, which is the gradient where there is one."""
    directional_derivative: Callable[[Vector, Vector], float]
    """directional_derivative(x, v) is ⟨∇f(x), v⟩."""
    partial_derivative: Callable[[Vector, int], float]
    """partial_derivative(x, i) is ∂ᵢf(x)."""
    component_gradient: Callable[[Vector, int], Vector]
    """component_gradient(x, i) is ∇fᵢ(x), where f is the mean of the components fᵢ."""
    batch_gradient: Callable[[Vector, ArrayLike], Vector]
    """batch_gradient(x, indices) is the mean of the gradients of these components."""
    hessian: Callable[[Vector], Vector]
    """hessian(x) is ∇²f(x), as a dense matrix."""
    hessian_diagonal: Callable[[Vector], Vector]
    """hessian_diagonal(x) is the diagonal of ∇²f(x)."""
    hvp: Callable[[Vector, Vector], Vector]
    """hvp(x, v) is ∇²f(x)v."""
    third: Callable[[Vector, Vector], Vector]
    """third(x, v) is the vector ∇³f(x)[v, v]."""
    prox: Callable[[Vector, float], Vector]
    """prox(v, step) minimizes step·h(u) + ‖u − v‖²/2 over the set, where h is the composite term."""
    mirror: Callable[[Vector, Vector, float], Vector]
    """mirror(x, g, step) minimizes step·(⟨g, u⟩ + h(u)) + V(u, x) over the set. A call counts as a `prox`."""
    project: Callable[[Vector], Vector]
    """project(v) is the point of the set that is nearest to v."""
    lmo: Callable[[Vector], Vector]
    """lmo(direction) is an extreme point u of the set that minimizes ⟨direction, u⟩."""
    separate: Callable[[Vector], Vector | None]
    """separate(x) is None if x is feasible, else a nonzero g with ⟨g, x − u⟩ ≥ 0 for every feasible u."""
    constraints: Callable[[Vector], tuple[Vector, Vector]]
    """constraints(x) is the values of the constraints h(x) ≤ 0, and their subgradients as rows."""
    lagrangian_minimizer: Callable[[Vector], Vector]
    """lagrangian_minimizer(multipliers) is the x that minimizes the Lagrangian."""
    pieces: Callable[[Vector], tuple[Vector, Vector]]
    """pieces(x) is the values and gradients of a maximum's pieces, or of f and then its constraints."""
    operator: Callable[[Vector], Vector]
    """operator(z) is G(z) = (∇ₓf, −∇ᵧf), for a saddle problem."""


class Model(_Declared):
    """The constants and the structure that a method declared in `needs`, with `start` and `dimension`.

    The standard names are listed here, and a problem may offer others. A method that runs another method on a
    subproblem builds a `Model` itself: `Model(start=x, L=2 * model.L)`.
    """

    start: Vector
    """The method's own copy of the starting point. Every model has it."""
    dimension: int
    """The number of entries of a point. Every model has it."""
    L: float
    """A Lipschitz constant of the gradient, or of the operator."""
    mu: float
    """A constant of strong convexity, or of strong monotonicity; 0 if f is only convex."""
    M: float
    """A bound on the norm of the subgradients."""
    R: float
    """‖start − minimizer‖₂, or a bound on it."""
    Theta: float
    """V(minimizer, start), the Bregman divergence of the geometry."""
    D: float
    """A bound on the diameter of the set."""
    Omega: float
    """The largest V(z, start) over the z of a saddle gap; in smoothing, the prox-function's maximum."""
    L2: float
    """A Lipschitz constant of the Hessian."""
    L3: float
    """A Lipschitz constant of the third derivative."""
    nu: float
    """A Hölder exponent ν in [0, 1] of the gradient, or of the subgradients."""
    L_nu: float
    """A constant with ‖∇f(x) − ∇f(y)‖ ≤ L_nu·‖x − y‖^ν."""
    components: int
    """The number of components in a finite sum."""
    sigma: float
    """A bound σ with E‖∇fᵢ(x) − ∇f(x)‖² ≤ σ² at every x."""
    L_pieces: float
    """A Lipschitz constant of the gradient of every piece."""
    mu_pieces: float
    """A constant of strong convexity of every piece."""
    constraint_count: int
    """The number of functional constraints."""
    multiplier_bound: float
    """A bound on the norm of the optimal multipliers."""
    optimum: float
    """The optimal value f*, which the host may have estimated."""
    target: float
    """The absolute tolerance ε."""
    horizon: int
    """The planned number of iterations."""
    noise: float
    """The largest noise level among the declared oracles, or 0 if they are exact."""
    geometry: Geometry
    """The problem's geometry. A method that needs `geometry` or `mirror` gets the constants of that norm."""
    rng: np.random.Generator
    """A generator that the host seeds. A method that needs `rng` is run with several seeds."""
    ball: Any
    """A `kit.regions.Ball` that encloses the set, or with no set a minimizer."""
    box: Any
    """A `kit.regions.Box` that encloses the set, or with no set a minimizer."""
    polytope: Any
    """The set as a `kit.regions.Polytope`, with no rows if there is no set."""
    piece_domain: Any
    """The set on which `pieces` are minimized, as a `kit.regions.Polytope`."""
    cone_program: Any
    """The whole problem as a `kit.conic.ConeProgram`."""
    equalities: tuple[Vector, Vector]
    """The pair (A, b) of the constraints Ax = b, with no rows if there are none."""

"""The basic third-order method (Nesterov 2021; Gasnikov 2021, Exercise 3.10)."""

from collections.abc import Generator

from optbench import Constants, Guarantee, Model, Oracle, Step, Vector, method
from optbench_tensor.newton import newton
from optbench_tensor.quadratic_model import QuadraticModel
from optbench_tensor.spectrum import MAX_DIMENSION
from optbench_tensor.steps import STATIONARY, UNVERIFIED, TensorStep, step_needs, tensor_step


def _gap_bound(k: int, c: Constants) -> float | None:
    bound = 37.8 * c.L3 * c.largest("distance") ** 4 / ((k + 1) * (k + 2) * (k + 3))
    return bound if c.verified else None


BASIC_GUARANTEE = Guarantee(
    _gap_bound,
    assumes="convex",
    statement="f − f* ≤ 37.8L₃D⁴/((k + 1)(k + 2)(k + 3)), D = max ‖xᵢ − x*‖",
    source="Nesterov 2021; derived constant",
)


def basic(oracle: Oracle, x: Vector, step: TensorStep) -> Generator[Step, None, str]:
    """Repeat a step."""
    g = oracle.gradient(x)
    if step.L == 0:
        return (yield from newton(oracle, x, g))
    while g.any():
        T = step(QuadraticModel(x, g, oracle.hessian(x)))
        x, g = T.y, T.gradient
        yield Step(x, verified=T.verified)
        if not T.verified:
            return UNVERIFIED
    return STATIONARY


@method(
    needs=step_needs(3),
    guarantee=BASIC_GUARANTEE,
    requires="convex",
    traits="span",
    max_dimension=MAX_DIMENSION,
)
def tensor3_basic(oracle: Oracle, model: Model) -> Generator[Step, None, str]:
    """Step to the minimizer of the third-order Taylor model plus (L₃/4)‖h‖⁴.

    Choose it when L₃ is known and Hessians are costly, since a step takes one Hessian and a few gradients.
    """
    return (yield from basic(oracle, model.start, tensor_step(oracle, model, 3)))

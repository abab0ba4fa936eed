"""The primal-dual hybrid gradient method for min g(x) + h(Kx) (Chambolle and Pock 2011, Algorithm 1).

The oracles are `product` (Kx), `adjoint_product` (Kᵀy), `primal_prox` (of g) and `dual_prox` (of h*). The
structure `coupling` holds K's shape and a bound on its norm. A saddle problem's point is the pair (x, y).

Each bound is Φ(x̄, y) − Φ(x, ȳ) ≤ (‖x − x₀‖²/(2τ) + ‖y − y₀‖²/(2σ) − ⟨K(x − x₀), y − y₀⟩)/k at some (x, y).
"""

from collections.abc import Iterator

import numpy as np

from optbench import Guarantee, Model, Oracle, Step, method
from optbench.kit.averaging import Average
from optbench.kit.parameters import Positive

_SOURCE = "Chambolle and Pock 2016; derived"
_STEP = 0.99


@method(
    needs=("product", "adjoint_product", "primal_prox", "dual_prox", "coupling"),
    guarantee=(
        Guarantee(
            # y = ∇h(Kx̄), and ‖∇h‖² ≤ 2Lₕh since h ≥ 0.
            lambda k, c: (c.R**2 / c.tau + 2 * c.outer_L * c.measured("value") / c.measured("sigma")) / k,
            assumes="convex",
            when=lambda c: c.average,
            statement="f − f* ≤ (R²/τ + 2Lₕf/σ)/k, for g, h ≥ 0 and an Lₕ-smooth h",
            source=_SOURCE,
        ),
        Guarantee(
            lambda k, c: c.R**2 / (2 * c.tau * k),  # y = 0
            assumes="convex",
            when=lambda c: c.average and c.cone_program is not None,
            statement="f − f* ≤ R²/(2τk), for constraints h",
            source=_SOURCE,
        ),
        Guarantee(
            lambda k, c: c.D**2 / (min(c.tau, c.measured("sigma")) * k),
            assumes=("saddle", "monotone"),
            when=lambda c: c.average,
            statement="duality gap ≤ D²/(k·min(τ, σ))",
            source=_SOURCE,
        ),
    ),
    handles="any",
)
def pdhg(oracle: Oracle, model: Model, *, omega: Positive = 1.0, average: bool = True) -> Iterator[Step]:
    """Take a prox step in x, then one in y against the extrapolated x.

    It does not rescale the data, and on a program its points are feasible only in the limit.

    Choose it when both proxes are cheap and K is known only by its products.

    Args:
        oracle: The products and the proxes.
        model: The shape and the norm of K.
        omega: Balances the steps τ = 0.99/(ω‖K‖) and σ = 0.99ω/‖K‖; ideally ‖y₀ − y*‖/‖x₀ − x*‖.
        average: Answer with the mean, as the theorem does. The last point is often much better.
    """
    (m, n), norm = model.coupling
    tau, sigma = _STEP / (omega * (norm or 1)), _STEP * omega / (norm or 1)
    is_pair = model.start.size > n
    x, y, mean = model.start[:n], model.start[n:] if is_pair else np.zeros(m), Average(model.start)
    while True:
        previous, x = x, oracle.primal_prox(x - tau * oracle.adjoint_product(y), tau)
        y = oracle.dual_prox(y + sigma * oracle.product(2 * x - previous), sigma)
        point = np.concatenate([x, y]) if is_pair else x
        yield Step(mean.add(point) if average else point, tau=tau, sigma=sigma)

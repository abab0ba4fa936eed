"""Drives the barrier methods without the host, and builds small problems for them."""

from itertools import islice
from types import SimpleNamespace

import numpy as np

from optbench import Deferred, Model, Oracle, Problem
from optbench.contract.derived import offered_oracles
from optbench.kit.conic import Cones
from optbench_problems.barrier_models import with_barrier_models
from optbench_problems.barrier_models.slices import Slice


def drive(method, problem, until=lambda step: False, limit=5000, **parameters):
    """Return the steps up to the first that `until` accepts, and what the method returned if it ended."""
    oracle = Oracle({kind: query.function for kind, query in offered_oracles(problem).items()})
    structure = {
        name: item.build() if isinstance(item, Deferred) else item for name, item in problem.structure.items()
    }
    model = Model(structure, start=problem.start.copy(), dimension=problem.start.size)
    run = SimpleNamespace(steps=[], reason=None)

    def steps():
        run.reason = yield from method(oracle, model, **parameters)

    for step in islice(steps(), limit):
        run.steps.append(SimpleNamespace(x=step.point, **step.numbers))
        if until(run.steps[-1]):
            break
    return run


def certifies(epsilon):
    """The book's stopping rule, εt ≥ ν + (√ν + 1/9)/8."""
    return lambda step: epsilon * step.t >= step.barrier_nu + (step.barrier_nu**0.5 + 1 / 9) / 8


def inequality_lp(c, A, b, start=None, radius=10.0, optimum=None):
    """Minimize ⟨c, x⟩ over Ax ≤ b. Only the relaxed model has the ball."""
    c, A, b = (np.array(part, dtype=float) for part in (c, A, b))
    whole = Slice(c, A, b, Cones(nonnegative=b.size), np.zeros(c.size))
    problem = Problem(
        np.zeros(c.size) if start is None else start,
        {"value": lambda x: c @ x},
        shape="constraints",
        violation=lambda x: max((A @ x - b).max(), 0),
        optimum=optimum,
    )
    return with_barrier_models(problem, whole.form(), whole.relaxed_form(radius))

"""What an oracle call is counted as, and what it costs. The standard defaults are in `vocabulary`."""

from optbench.contract.problem import Problem
from optbench.contract.vocabulary import STANDARD_ORACLES, UNIT_COST

_IMPLIED_FROM = {"subgradient": "gradient", "prox": "project"}


def counted_as(kind: str) -> tuple[str, ...]:
    """Return the kinds of call that one call of an oracle is counted as by default."""
    standard = STANDARD_ORACLES.get(kind)
    return standard.counts_as if standard and standard.counts_as else (kind,)


def call_cost(problem: Problem, kind: str) -> float:
    """Return the cost of one call in gradients: by default 1, n for a Hessian, and 0 for a prox."""
    if kind in problem.costs:
        return float(problem.costs[kind])
    if kind not in problem.oracles and _IMPLIED_FROM.get(kind) in problem.costs:
        return float(problem.costs[_IMPLIED_FROM[kind]])  # the same function is called
    default = STANDARD_ORACLES[kind].cost if kind in STANDARD_ORACLES else UNIT_COST
    return float(default.evaluate(problem.start.size, problem.constants.get("components", 1)))

"""Asks for worst cases without the command line."""

from optbench.catalog.method_choices import choose_methods
from optbench.catalog.registry import Catalog
from optbench.tools.worst_case.estimates import Estimator
from optbench.tools.worst_case.specification import FunctionClass, WorstCaseSpec

CATALOG = Catalog.load()
SMOOTH, STRONGLY_CONVEX, LIPSCHITZ = FunctionClass(), FunctionClass(mu=0.1), FunctionClass(smooth=False)


def choice(method):
    (chosen,) = choose_methods(CATALOG, [method])
    return chosen


def estimate(method, steps, functions=SMOOTH, **asked):
    """For a method that is known to be fixed-step, and so needs few replays."""
    estimator = Estimator(choice(method), functions, steps, replays=3)
    return estimator.estimate(WorstCaseSpec(functions, steps, **asked))

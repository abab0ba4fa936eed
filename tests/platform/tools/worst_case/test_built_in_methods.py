"""Every built-in fixed-step method against its exact worst cases. A new one is found by being registered."""

from contextlib import suppress
from itertools import product
from typing import Literal, get_args, get_origin

import pytest

from optbench.catalog.method_choices import choose_methods, method_parameters
from optbench.catalog.specs import label
from optbench.tools.worst_case.estimates import Estimator
from optbench.tools.worst_case.refutation import targeted_estimates
from optbench.tools.worst_case.specification import FunctionClass
from optbench.tools.worst_case.tracing import Refusal, UnsupportedCase
from worst_cases import CATALOG, LIPSCHITZ, SMOOTH, STRONGLY_CONVEX, choice

FAMILIES = sorted({entry.plugin.name for entry in CATALOG.entries("methods")})
MEAN = "normalize=false:output=mean"
WITH_NUMBERS = {
    "accelerated": ["heavy-ball:preset=safe:beta=0.9", "nesterov-estimate-sequence:gamma0=0.3"],
    "gradient": ["gradient-descent:step=0.5", "gradient-descent:step=1.8", "regularization:weight=0.1"],
    "subgradient": ["dual-averaging:gamma=3", f"subgradient:rule=target:{MEAN}:step=0.3"],
}
KNOWN = {
    "accelerated": {
        "fista",
        "heavy-ball:preset=safe",
        "information-theoretic-exact",
        "linear-coupling",
        "nesterov-estimate-sequence",
        "nesterov-momentum",
        "nesterov-momentum-strongly-convex",
        "ogm-g",
        "ogm-g:two-phase=true",
        "optimized-gradient",
        "similar-triangles",
        "similar-triangles-restarted",
        "triple-momentum",
    },
    "gradient": {
        "bregman-gradient",
        "bregman-gradient:average=true",
        "gradient-descent",
        "gradient-descent:rule=additive-noise",
        "gradient-descent:rule=strongly-convex",
        "projected-gradient",
        "projected-gradient:variant=average",
        "proximal-gradient",
        "regularization",
        "silver-steps",
    },
    "subgradient": {
        "dual-averaging",
        "mirror-descent:output=mean",
        f"subgradient:{MEAN}",
        f"subgradient:rule=constant:{MEAN}",
        f"subgradient:rule=harmonic:{MEAN}",
    },
}
"""Fixed-step, with a guarantee that speaks of the first ten steps."""


def variants(family):
    """Yield each method that has a guarantee, with every combination of its switches and named options."""
    for default in choose_methods(CATALOG, [], [family]):
        if not default.method.guarantees:
            continue
        parameters = method_parameters(default.method).values()
        for given in product(*map(alternatives, parameters)):
            yield choice(label(default.label, dict(filter(None, given))))
    yield from map(choice, WITH_NUMBERS.get(family, ()))


def alternatives(parameter):
    kind = parameter.annotation
    values = (False, True) if kind is bool else get_args(kind) if get_origin(kind) is Literal else ()
    return [None, *((parameter.key, str(value).lower()) for value in values if value != parameter.default)]


def is_fixed_step(method):
    with suppress(Refusal):
        return bool(Estimator(method, FunctionClass.chosen(method, None, None), 10, replays=36))
    return False


def classes(method):
    """The strongly convex functions are among the smooth ones, and matter only where μ does."""
    assumed = {name for guarantee in method.method.guarantees for name in guarantee.assumes}
    tells_apart = "mu" in method.needs or "strongly-convex" in assumed
    return [SMOOTH, LIPSCHITZ, *[STRONGLY_CONVEX] * tells_apart]


def worst_cases_with_a_bound(method, functions):
    with suppress(UnsupportedCase):  # it does not run on this class
        for steps in range(10, 0, -1):
            estimator = Estimator(method, functions, steps, replays=0)
            plain = estimator.estimate(estimator.default_spec)
            if steps == 10 and not plain.tests_a_guarantee:  # no guarantee speaks of any of its ten points
                return
            for found in set(targeted_estimates(estimator, plain)):
                assert found.refutations == [], (method.label, found.spec)
                if found.tightest is not None:
                    yield found


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_every_guarantee_is_at_least_the_exact_worst_case(family):
    tested = set()
    for method in filter(is_fixed_step, variants(family)):
        for functions in classes(method):
            for found in worst_cases_with_a_bound(method, functions):
                where = (method.label, found.spec)
                assert found.status == "exact", where
                assert found.run.bound(found.tightest) >= found.value * (1 - 2e-6), where
                tested.add(method.label)
    assert tested >= {*KNOWN.get(family, ()), *WITH_NUMBERS.get(family, ())}

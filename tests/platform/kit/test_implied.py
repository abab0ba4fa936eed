from dataclasses import replace

import numpy as np
import pytest

from optbench import Problem, Query
from optbench.kit.implied import exact_oracle, is_convex, unfused

X = np.array([3.0, 4.0])


def pair(x):
    return x @ x, 2 * x


BOWL = Problem(X, {"value_and_gradient": pair})
NOISY = Query(lambda x: (x @ x + 1, 2 * x), noise={"bounded-value": 1.0}, exact=pair)


def test_an_exact_oracle_may_be_implied_and_has_no_noise():
    problem = Problem(X, {"value_and_gradient": NOISY})
    assert exact_oracle(problem, "value")(X) == 25
    assert list(exact_oracle(problem, "subgradient")(X)) == [6, 8]
    assert list(exact_oracle(problem, "project")(X)) == [3, 4]


def test_there_is_no_exact_oracle_if_it_is_missing_or_only_noisy():
    assert exact_oracle(BOWL, "hessian") is None
    assert exact_oracle(Problem(X, {"value_and_gradient": replace(NOISY, exact=None)}), "value") is None


@pytest.mark.parametrize(
    ("properties", "mu", "expected"),
    [
        ((), 0, False),
        ((), 2, True),
        ("convex", 0, True),
        ("strongly-convex", 0, True),
        ("local-constants", 2, False),
        (("local-constants", "convex"), 0, True),
        (("local-constants", "strongly-convex"), 2, True),
    ],
)
def test_convexity_is_stated_or_follows_from_a_global_mu(properties, mu, expected):
    assert is_convex(replace(BOWL, properties=properties, constants={"mu": mu})) is expected


def test_unfused_splits_the_pair_and_keeps_its_noise():
    oracles = unfused(Problem(X, {"value_and_gradient": NOISY}))
    assert oracles.keys() == {"value", "gradient"}
    value = oracles["value"]
    assert (value.function(X), value.exact(X), value.noise) == (26, 25, {"bounded-value": 1.0})
    assert list(oracles["gradient"].function(X)) == [6, 8]


def test_an_oracle_replaced_after_unfusing_is_also_replaced_in_the_pair():
    changed = replace(BOWL, oracles=unfused(BOWL) | {"gradient": np.negative})
    value, gradient = exact_oracle(changed, "value_and_gradient")(X)
    assert (value, list(gradient)) == (25, [-3, -4])
    assert BOWL.oracles.keys() == {"value_and_gradient"}


def test_unfused_keeps_the_other_stated_oracles():
    assert unfused(Problem(X, {"value": sum, "project": np.abs})) == {"value": sum, "project": np.abs}
    assert unfused(Problem(X, {"value_and_gradient": pair, "value": sum}))["value"] is sum

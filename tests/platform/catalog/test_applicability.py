import numpy as np
import pytest

import optbench
from toys import descent, halving, run

ORACLES = {"value": lambda x: x @ x, "gradient": lambda x: 2 * x}


@pytest.mark.parametrize(
    ("fields", "declarations", "reason"),
    [
        ({"constants": {}}, {}, "Not provided by this problem: L."),
        ({"oracles": ORACLES | {"project": lambda x: x}}, {}, "a feasible set"),
        (
            {"oracles": ORACLES | {"prox": lambda v, t: v}, "composite": lambda x: 0.0},
            {"handles": "set"},
            "a composite term",
        ),
        ({}, {"requires": "quadratic"}, "a problem that is quadratic"),
        ({"start": np.ones(3), "minimizer": np.zeros(3)}, {"max_dimension": 2}, "limited to dimension 2"),
    ],
)
def test_a_named_method_that_does_not_fit_is_skipped_with_the_reason(fields, declarations, reason):
    row = run(halving(**fields), descent(**declarations))
    assert row.status == "skipped"
    assert reason in row.reason


def test_featured_methods_and_all_leave_out_what_does_not_fit():
    featured, everything = (
        optbench.compare("lasso", methods, iterations=1, seeds=1).summary for methods in ((), "all")
    )
    assert {"fista"} < set(featured.method) < set(everything.method)
    assert "gradient-descent" not in set(everything.method)

"""How far apart two computed numbers may be through rounding alone."""

import sys

ROUNDING = 4 * sys.float_info.epsilon
"""The relative error allowed to a computed value: a few units in its last place, about 9e-16."""


def rounding_slack(*values: float) -> float:
    """Return the slack for a comparison of these values.

    Near an optimum the decrease that a search requires is smaller than the last digit of f. Without the
    slack the search's test fails by chance, and the step shrinks to 0.
    """
    return ROUNDING * max(map(abs, values))

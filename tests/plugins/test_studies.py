"""A study must notice when one of its methods is broken.

Each case copies a method's file, plants one slip in it, and passes the copy as a plugin, which shadows the
installed method. The copy has no guarantees, so that only the study's own figures can give it away.
"""

from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import pytest

from command_line import bench, strict_json
from optbench.catalog.registry import Catalog

WITHOUT_GUARANTEES = """

import dataclasses
import optbench

for _name, _item in list(globals().items()):
    if isinstance(_item, optbench.Method):
        globals()[_name] = dataclasses.replace(_item, guarantees=())
del _item
"""


class Slip(NamedTuple):
    """A study, a module of its family, a text there and its replacement, and a figure that then misses."""

    study: str
    module: str
    right: str
    wrong: str
    figure: str
    is_expensive: bool = False


SLIPS = {
    "the gradient is not renewed": Slip(
        "skokov-stall",
        "optbench_gradient.steepest",
        "found.point, value, found.gradient,",
        "found.point, value, g,",
        "least ‖∇f‖, steepest-descent",
    ),
    "the momentum does not tend to 1": Slip(
        "smooth-lower-bound-sandwich",
        "optbench_accelerated.momentum",
        "k / (k + 3) *",
        "0.9 *",
        "its upper limit, nesterov-momentum",
    ),
    "the search never lowers L": Slip(
        "universal-oracle-overhead",
        "optbench_universal.gradient",
        "doubling(L / 2,",
        "doubling(L,",
        "value calls in a step, universal-gradient",
    ),
    "the tensor step is not extrapolated": Slip(
        "tensor-rate-exponents",
        "optbench_tensor.accelerated",
        "x + a / (A + a) * (v - x)",
        "x",
        "exponent of X, cubic-newton-accelerated",
    ),
    "central differences are forward ones": Slip(
        "finite-differences-under-noise",
        "optbench_zeroth_order.finite_difference",
        "differences.central_gradient if",
        "differences.forward_gradient if",
        "exponent of Δ in the error of central differences",
    ),
    "the mirror step of ACDF is a quarter of what it should be": Slip(
        "acdf-iteration-counts",
        "optbench_zeroth_order.acdf",
        "(k + 2) / (4 * L * C)",
        "(k + 2) / (16 * L * C)",
        "iterations with the authors' doubled step, n = 10",
        is_expensive=True,
    ),
    "the fixed steps are half as long": Slip(
        "frank-wolfe-zigzag",
        "optbench_conditional_gradient.frank_wolfe",
        "gamma = 2 / (k + 2)",
        "gamma = 1 / (k + 2)",
        "exponent of N, 2/(k + 2), simplex",
        is_expensive=True,
    ),
    "the level is next to the model's minimum, as in Kelley's method": Slip(
        "level-method-3n-4n",
        "optbench_cutting_plane.level",
        "cuts.lower + alpha * delta",
        "cuts.lower + alpha * delta / 100",
        "calls / n, quadratic pieces",
    ),
    "the path advances by β instead of γ": Slip(
        "path-following-sqrt-nu",
        "optbench_interior_point.path_following",
        "c, 0.0, step_size(beta))",
        "c, 0.0, beta)",
        "steps / the theorem's bound",
    ),
    "Polak–Ribière has the formula of Fletcher–Reeves": Slip(
        "smooth-methods-comparison",
        "optbench_newton.nonlinear_conjugate_gradient",
        "np.vdot(g_next, g_next - g)",
        "np.vdot(g_next, g_next)",
        "Polak–Ribière / Fletcher–Reeves, rosenbrock",
    ),
    "the mirror step along a coordinate is an eighth of what it should be": Slip(
        "coordinate-sqrt-n-gain",
        "optbench_stochastic.coordinates",
        "(k + 2) / (2 * S**2)",
        "(k + 2) / (16 * S**2)",
        "gain / √(L/2)",
        is_expensive=True,
    ),
    "the second half-step starts from the trial point": Slip(
        "bilinear-game-smoothing-versus-extragradient",
        "optbench_saddle.mirror_prox",
        "x = mirror(x, oracle.operator(y), h)",
        "x = mirror(y, oracle.operator(y), h)",
        "exponent of κ, extragradient",
    ),
    "a proximal step is not extrapolated from the last two": Slip(
        "proximal-sinkhorn-vs-sinkhorn",
        "optbench_primal_dual.sinkhorn",
        "L / k, v + move, eta",
        "L / k, v, eta",
        "half-steps, proximal / plain",
    ),
    "an averaging takes χ rounds for a digit, not √χ": Slip(
        "decentralized-rounds-vs-graph",
        "optbench_decentralized.fast_gradient",
        "math.sqrt(model.chi) *",
        "model.chi *",
        "exponent of χ in the rounds, primal",
        is_expensive=True,
    ),
    "Brent's method refuses the good parabolas": Slip(
        "scalar-methods-comparison",
        "optbench_scalar.parabolas",
        "abs(t - x.t) < g / 2",
        "abs(t - x.t) > g / 2",
        "the same on the smooth function",
    ),
}


def reproduce_with(slip, folder):
    source = Path(find_spec(slip.module).origin).read_text(encoding="utf-8")
    assert source.count(slip.right) == 1, f"{slip.module} has changed: plant the slip anew"
    plugin = folder / "broken.py"
    plugin.write_text(source.replace(slip.right, slip.wrong) + WITHOUT_GUARANTEES, encoding="utf-8")
    options = ("--plugin", plugin, "--format", "json", "--no-report", "--jobs", 1)
    done = bench("reproduce", slip.study, *options, cwd=folder)
    (study,) = strict_json(done.stdout)
    return done.returncode, study


@pytest.mark.slow
@pytest.mark.parametrize(
    "slip",
    [
        pytest.param(slip, id=slip.study, marks=[pytest.mark.exhaustive] * slip.is_expensive)
        for slip in SLIPS.values()
    ],
)
def test_a_broken_method_makes_a_figure_differ(slip, tmp_path):
    status, study = reproduce_with(slip, tmp_path)
    outcomes = {figure["figure"]: figure["outcome"] for figure in study["figures"]}
    assert study["reason"] is None
    assert outcomes[slip.figure] == "differs"
    assert (status, study["outcome"]) == (1, "differs")


@pytest.mark.slow
def test_a_copy_without_the_slip_is_reproduced(tmp_path):
    slip = SLIPS["the momentum does not tend to 1"]
    status, study = reproduce_with(slip._replace(wrong=slip.right), tmp_path)
    assert (status, study["outcome"]) == (0, "reproduced")


def test_every_family_with_studies_has_a_slip():
    families = {entry.name: entry.plugin.name for entry in Catalog.load(()).entries("studies")}
    assert {families[slip.study] for slip in SLIPS.values()} == set(families.values())
    for slip in SLIPS.values():
        assert slip.module.startswith(f"optbench_{families[slip.study].replace('-', '_')}.")

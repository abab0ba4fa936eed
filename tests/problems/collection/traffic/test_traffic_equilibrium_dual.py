from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from optbench import InputError
from optbench_problems.collection.traffic.beckmann import Beckmann
from optbench_problems.collection.traffic.traffic_equilibrium_dual import traffic_equilibrium_dual
from optbench_problems.formats.tntp import read_flows, read_network
from public_data import data_file, needs_data


def objective(problem, t):
    return problem.oracles["value"](t) + problem.composite(t)


def parallel_roads(folder, power):
    """Ten trips over a road that takes 1 + (q/4)^power, or one that always takes 2: four take the first."""
    links = f"1 2 4 1 1 1 {power} ;\n1 2 1 1 2 0 4 ;\n"
    (folder / "two_net.tntp").write_text(f"<NUMBER OF LINKS> 2\n<END OF METADATA>\n{links}")
    (folder / "two_trips.tntp").write_text("<END OF METADATA>\nOrigin 1\n2 : 10;\n")
    return traffic_equilibrium_dual(data=str(folder / "two_net.tntp"))


def test_the_equilibrium_of_braess_is_fixed_by_the_step_along_its_flows():
    problem = traffic_equilibrium_dual()
    t = problem.minimizer
    assert objective(problem, t) == pytest.approx(-386)
    assert problem.oracles["prox"](t + 3 * np.array([4, 2, 2, 4, 2]), 3) == pytest.approx(t, rel=1e-14)


@pytest.mark.parametrize("power", [0.3, 1, 4, 16])
def test_the_dual_value_is_minus_beckmanns(tmp_path, power):
    problem, beckmann = parallel_roads(tmp_path, power), 4 + 4 / (power + 1) + 12
    assert objective(problem, np.array([2.0, 2.0])) == pytest.approx(-beckmann)
    assert abs(problem.optimum.value + beckmann) <= problem.optimum.accuracy + 1e-13
    assert problem.violation(np.array([2.0, 2.5])) > 0


@pytest.mark.parametrize("power", [0.3, 1, 4, 16])
def test_the_prox_agrees_with_a_scalar_search(tmp_path, power):
    problem = parallel_roads(tmp_path, power)
    for v, step in [(0.5, 1), (1.5, 1e-6), (3, 0.4), (1e6, 1e5)]:
        found = minimize_scalar(
            lambda t, v=v, step=step: step * problem.composite(np.array([t, 2])) + t * (t / 2 - v),
            bounds=(1, v + 1),
            options={"xatol": 1e-10},
        )
        assert problem.oracles["prox"](np.array([v, 7.0]), step) == pytest.approx([found.x, 2], rel=1e-6)


def test_trips_without_a_network_are_refused():
    with pytest.raises(InputError, match="only with data="):
        traffic_equilibrium_dual(trips=Path("trips.tntp"))


@needs_data
@pytest.mark.parametrize("name", ["SiouxFalls", "Anaheim", "Barcelona"])
def test_the_times_of_the_published_flows_attain_the_optimum(name):
    path = data_file(f"tntp/{name}_net.tntp")
    problem, network = traffic_equilibrium_dual(data=str(path)), read_network(path)
    t = Beckmann(network).gradient(read_flows(data_file(f"tntp/{name}_flow.tntp"), network))
    assert objective(problem, t) == pytest.approx(problem.optimum.value, rel=1e-10)

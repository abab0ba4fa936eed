import shutil

import numpy as np
import pytest

import optbench
from optbench import InputError
from optbench_problems.collection.traffic.traffic import traffic
from optbench_problems.optima import cache, hull
from public_data import data_file, optima

# Two roads from 1 to 2, with the times 1 + x and 2 + 2x, and a toll of 1 on the first.
TWO_ROADS = "1 2 1 0 1 1 1 0 1\n1 2 1 3 2 1 1 0 0\n"


@pytest.fixture
def town(tmp_path):
    def write(net, trips="Origin 1\n2 : 4;", flow=None):
        for kind, text in {"net": net, "trips": trips, "flow": flow}.items():
            if text:
                (tmp_path / f"Town_{kind}.tntp").write_text(text, encoding="utf-8")
        return str(tmp_path / "Town_net.tntp")

    return write


@pytest.mark.parametrize(
    ("net", "parameters", "optimum"),
    [
        (TWO_ROADS, {}, 10.5),  # flows 3 and 1
        (TWO_ROADS, {"toll_factor": 3}, 18),  # flows 2 and 2
        ("<TOLL FACTOR> 3\n" + TWO_ROADS, {}, 18),
        ("<TOLL FACTOR> 3\n" + TWO_ROADS, {"toll_factor": 0}, 10.5),
        (TWO_ROADS, {"distance_factor": 1}, 12),  # flows 4 and 0
        ("1 2 1 0 1 1 1\n1 2 0 0 1 2 0\n", {}, 10),  # a power of 0 makes the time 3
        ("1 2 1 0 1 1 1\n1 2 0 0 3 0 4\n", {}, 10),
        ("1 2 1 0 1 1 0.5\n1 2 1 0 1 1 0.5\n", {}, 4 + 4 / 3 * 2**1.5),
        ("1 3 0 0 0 1 4\n3 2 1 0 1 1 1\n1 2 1 0 3 0 0\n", {}, 10),  # a connector of no time
        ("<FIRST THRU NODE> 4\n1 3 0 0 0 1 4\n3 2 1 0 1 1 1\n1 2 1 0 3 0 0\n", {}, 12),
        ("1 2 1 0 0 0 0\n", {}, 0),
    ],
)
def test_the_optimum_is_that_of_the_closed_form(town, net, parameters, optimum):
    found = traffic(data=town(net), **parameters).optimum
    assert abs(found.value - optimum) <= found.accuracy <= 1e-10


def test_the_gradient_and_the_hessian_are_the_derivatives(town):
    problem = traffic(data=town("1 2 2 0 3 0.5 4.7\n1 2 1 0 1 2 0\n1 2 3 0 1 1 1\n1 2 1 0 1 1 0.5\n"))
    f, g, hvp = (problem.oracles[kind] for kind in ("value", "gradient", "hvp"))
    for x in (np.array([1.0, 2, 3, 4]), -np.ones(4)):
        for h in 1e-6 * np.eye(4):
            assert (f(x + h) - f(x - h)) / 2 == pytest.approx(g(x) @ h, rel=1e-7)
            assert (g(x + h) - g(x - h)) / 2 == pytest.approx(hvp(x, h), rel=1e-6, abs=1e-15)
    assert hvp(np.zeros(4), np.ones(4)).tolist() == [0, 0, 1 / 3, 0]


def test_the_relative_gap_is_the_share_of_time_that_drivers_could_save(town):
    problem = traffic(data=town(TWO_ROADS), relative_gap=True)
    assert problem.measures["relative_gap"](problem.start) == pytest.approx(1 - 2 / 5)


@pytest.mark.parametrize(
    ("flow", "used", "remark"),
    [
        ("1 2 3\n1 2 1", True, False),
        ("1 2 4\n1 2 0", False, False),
        ("1 2 1\n1 2 0", False, True),  # the equilibrium of another demand
        ("1 2 3", False, True),
    ],
)
def test_a_flow_file_is_used_only_if_it_proves_the_optimum(town, flow, used, remark):
    problem = traffic(data=town(TWO_ROADS, flow=flow))
    assert problem.optimum.value == pytest.approx(10.5, rel=1e-13)
    assert ("Town_flow.tntp" in problem.optimum.basis) == used
    assert any("flow file is not used" in note for note in problem.notes) == remark


def test_balanced_flows_for_fewer_trips_are_refused(town):
    trips = "Origin 1\n2 : 4;\nOrigin 2\n1 : 4;"
    problem = traffic(data=town("1 2 1 0 1 1 1\n2 1 1 0 1 1 1\n", trips, flow="1 2 2\n2 1 2"))
    assert problem.optimum.value == 24


def test_a_reference_that_runs_out_of_work_states_a_true_accuracy(monkeypatch):
    precise = traffic().optimum
    monkeypatch.setattr(hull, "_WORK", 5e6)
    coarse = traffic().optimum
    assert 1e-3 < coarse.value - precise.value <= coarse.accuracy


def test_a_slow_reference_is_stored_by_content(town, monkeypatch, tmp_path):
    monkeypatch.setenv("OPTBENCH_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(cache, "_SLOW", 0)
    first = traffic(data=town(TWO_ROADS)).optimum
    assert traffic(data=town(TWO_ROADS), toll_factor=3).optimum.value == pytest.approx(18)
    assert traffic(data=town(TWO_ROADS, "Origin 1\n2 : 1;")).optimum.value == pytest.approx(1.5)
    monkeypatch.delattr(hull, "hull_optimum")
    assert traffic(data=town(TWO_ROADS)).optimum == first


@pytest.mark.parametrize(
    ("net", "trips", "message"),
    [
        (TWO_ROADS, None, "no trips file is beside it"),
        (TWO_ROADS, "Origin 1\n2 : 1;\n9 : 1;", "Town_trips.tntp, line 3: no path leads from 1 to 9"),
        ("1 2 1e-9 0 1 1 99", "Origin 1\n2 : 1;", "overflows"),
    ],
)
def test_bad_input_names_its_cause(town, net, trips, message):
    with pytest.raises(InputError, match=message):
        traffic(data=town(net, trips))


@pytest.mark.parametrize("row", optima("traffic"))
def test_the_published_optimum_is_certified_with_or_without_the_flow_file(row, tmp_path):
    path, optimum = data_file(row["file"]), float(row["optimum"])
    assert traffic(data=str(path)).optimum.value == pytest.approx(optimum, rel=1e-12)
    trips = path.with_name(path.name.replace("_net", "_trips"))
    alone = traffic(data=str(shutil.copy(path, tmp_path)), trips=trips, tol=1e-4).optimum
    assert abs(alone.value - optimum) <= alone.accuracy + 1e-12 * optimum < 1e-5 * optimum


@pytest.mark.slow
@pytest.mark.parametrize("row", optima("traffic"))
def test_biconjugate_frank_wolfe_solves_the_public_networks(row):
    results = optbench.compare(
        [data_file(row["file"])], ["biconjugate-frank-wolfe"], tol=1e-6, timeout=600, jobs=1
    )
    run = results.summary.iloc[0]
    assert (run.status, run.guarantee) == ("solved", "held")
    assert run.value == pytest.approx(float(row["optimum"]), rel=1e-5)
    assert run.iterations < 300


def test_a_closed_link_is_left_out_with_a_note(tmp_path):
    (path := tmp_path / "closed_net.tntp").write_text("1 2 10 1 2 0.15 4 ;\n2 1 10 0 inf 0.15 4 ;\n")
    (tmp_path / "closed_trips.tntp").write_text("Origin 1\n2 : 10;\n")
    problem = traffic(data=str(path))
    assert problem.optimum.value == pytest.approx(2 * 10 * (1 + 0.15 / 5), rel=1e-14)
    assert "the link on line 2 is left out" in problem.notes[1]
    (tmp_path / "closed_trips.tntp").write_text("Origin 2\n1 : 10;\n")
    with pytest.raises(InputError, match="no path leads from 2 to 1; the link on line 2 is left out"):
        traffic(data=str(path))

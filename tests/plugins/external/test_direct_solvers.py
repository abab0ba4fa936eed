import numpy as np
import pytest
import sklearn.linear_model

import optbench
from optbench import Model, Oracle
from optbench.kit.conic import ConeProgram, Cones
from optbench_external.clarabel_solver import clarabel
from optbench_external.scikit_learn import sklearn_logistic
from optbench_problems.collection.learning.lasso import lasso
from optbench_problems.collection.learning.logistic import logistic
from optbench_problems.cone_programs.problems import cone_problem
from public_data import data_file, needs_data, optima

SOLVERS = "sklearn-logistic:solver=lbfgs,newton-cg,newton-cholesky,liblinear,sag,saga"
LINEAR = ["highs-simplex", "highs-interior-point", "clarabel"]


def test_the_structures_give_exactly_the_objectives():
    x = np.random.default_rng(0).standard_normal(5)
    problem = logistic(m=30, n=5, l2=0.3)
    A, y, l2 = problem.structure["logistic_regression"].build()
    assert np.logaddexp(0, -y * (A @ x)).mean() + l2 * x @ x / 2 == pytest.approx(problem.oracles["value"](x))
    problem = lasso(m=30, n=5)
    A, b, l1 = problem.structure["lasso_regression"]
    whole = problem.oracles["value"](x) + problem.composite(x)
    assert ((A @ x - b) ** 2).mean() / 2 + l1 * abs(x).sum() == pytest.approx(whole)


def test_one_fit_reaches_the_target_at_an_unknown_cost():
    problems, methods = ["logistic:m=40:n=5:l2=0.01", "lasso:m=20:n=10"], [SOLVERS, "sklearn-lasso"]
    summary = optbench.compare(problems, methods, tol=1e-9, seeds=1, jobs=1).summary
    ran = summary[summary.status != "skipped"]
    assert ran[["status", "iterations"]].to_numpy().tolist() == [["solved", 1]] * 7
    assert ran.cost.isna().all()


def test_a_loose_target_takes_fewer_passes_and_the_host_judges_a_loose_tol():
    def run(method, tol):
        results = optbench.compare("logistic", method, tol=tol, jobs=1)
        return results.summary.status[0], results.traces["step.solver_iterations"].max()

    assert run("sklearn-logistic", 1e-2)[1] < run("sklearn-logistic", 1e-8)[1]
    assert run("sklearn-logistic:tol=0.1", 1e-8)[0] == "stopped"


def test_a_fit_begins_at_the_start_and_is_made_once(monkeypatch):
    problem, steps, fits = logistic(m=40, n=5), [], []
    fit = sklearn.linear_model.LogisticRegression.fit
    monkeypatch.setattr(sklearn.linear_model.LogisticRegression, "fit", lambda *a: fits.append(1) or fit(*a))
    data = problem.structure["logistic_regression"].build()
    sklearn_logistic(
        Oracle(), Model(start=problem.minimizer, logistic_regression=data, target=1e-6), steps.append
    )
    assert [step.numbers["solver_iterations"] for step in steps] == [0]
    assert fits == [1]


@pytest.mark.parametrize(
    "problem",
    [
        *(
            f"logistic:m=20:n=3:{change}"
            for change in ("rescale=2", "term=l1", "set=l2-ball", "hide=structure")
        ),
        *(f"lasso:m=20:n=3:{change}" for change in ("set=box", "hide=term", "noise=bounded-gradient")),
    ],
)
def test_a_changed_problem_drops_the_data(problem):
    summary = optbench.compare(problem, ["sklearn-logistic", "sklearn-lasso"], jobs=1).summary
    assert set(summary.status) == {"skipped"}


@pytest.mark.slow
def test_each_solver_takes_its_own_cones_and_no_others():
    summary = optbench.compare(["planted-lp:n=6", "qp:n=4", "qcqp:n=3", "sdp:n=3"], LINEAR, jobs=1).summary
    assert summary[summary.method == "clarabel"].status.tolist() == ["solved"] * 4
    assert summary[summary.method != "clarabel"].status.tolist() == ["solved"] * 2 + ["skipped"] * 6


@pytest.mark.parametrize(
    ("claim", "A", "b"),
    [
        ("infeasible", [[1, 1], [-1, 0], [0, -2], [0, -2], [0, -1]], [1, -1, -1, -1, 5]),
        ("infeasible", [[1, 1], [-1, 0], [1, 0]], [1, -2, 1]),
        ("infeasible", [[0, 0], [1, 0]], [-1, 1]),
        ("unbounded", [[-1, 1], [0, -1]], [1, 0]),
        ("unbounded", [[-1, 0], [0, -1]], [0, 0]),
        ("unbounded", [[0, 0], [0, -1]], [1, 0]),
    ],
)
def test_the_host_verifies_their_certificates(claim, A, b):
    program = ConeProgram(np.array([-1.0, 0]), np.array(A), np.array(b), Cones(nonnegative=len(b)))
    problem = cone_problem(program, optimum=optbench.Optimum(claim))
    methods = [*LINEAR, "highs-simplex:variant=primal:presolve=false"]
    assert optbench.compare(problem, methods, jobs=1).summary.status.tolist() == [claim] * 4


def runs_on_a_triangle(methods, entry=1.0, limit=1.0, cost=1.0):
    """Maximize cost·x subject to entry·x + y ≤ limit and x, y ≥ 0."""
    program = ConeProgram([-cost, 0], [[entry, 1], [-1, 0], [0, -1]], [limit, 0, 0], Cones(nonnegative=3))
    return optbench.compare(cone_problem(program, optimum=-cost * limit / entry), methods, jobs=1).summary


@pytest.mark.parametrize("data", [{"entry": 1e-10}, {"entry": 1e16, "limit": 1e16}, {"cost": 1e21}], ids=str)
def test_highs_keeps_data_that_it_would_drop_or_refuse_by_default(data):
    assert runs_on_a_triangle(LINEAR[:2], **data).status.tolist() == ["solved"] * 2


@pytest.mark.parametrize(
    ("methods", "data", "words"),
    [(LINEAR[:2], {"entry": 1e-13}, "1 of the entries for 0"), (LINEAR, {"limit": 1e21}, "for infinite")],
)
def test_a_run_names_the_data_that_the_solver_dropped(methods, data, words):
    summary = runs_on_a_triangle(methods, **data)
    assert set(summary.status) == {"stopped"}
    assert all(words in reason for reason in summary.reason)


@pytest.mark.slow
@pytest.mark.parametrize("row", optima("lp")[:15:3])
def test_netlib_programs_reach_their_published_optima(row):
    summary = optbench.compare(f"lp:data={data_file(row['file'])}", LINEAR, tol=1e-8, jobs=1).summary
    np.testing.assert_allclose(summary.value, float(row["optimum"]), rtol=1e-7)


@needs_data
def test_clarabel_goes_on_until_the_rows_with_a_small_right_side_are_met():
    summary = optbench.compare(str(data_file("mps/vtp.base.mps")), "clarabel", tol=1e-8, jobs=1).summary
    assert (summary.status[0], summary.value[0]) == ("solved", pytest.approx(1.2983146246e5, rel=2e-8))


def test_an_interruption_ends_clarabel_and_comes_out_of_it(capfd):
    class Interrupting:
        def __rmul__(self, margin):
            raise KeyboardInterrupt

    program = ConeProgram(np.ones(1), -np.eye(1), np.ones(1), Cones(nonnegative=1))
    with pytest.raises(KeyboardInterrupt):
        clarabel(Oracle(), Model(cone_program=program, target=Interrupting()), pytest.fail)
    assert capfd.readouterr().err == ""

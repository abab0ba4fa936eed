"""The oracles of one point share a product with the data, within a run and with nobody else."""

import sys
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import optbench
from optbench import Step, method
from optbench_problems.collection.composite.entropy_least_squares import entropy_least_squares
from optbench_problems.collection.constrained.entropy_linear_program import entropy_linear_program
from optbench_problems.collection.constrained.pagerank import pagerank
from optbench_problems.collection.learning.l1_ball_logistic import l1_ball_logistic
from optbench_problems.collection.learning.lasso import lasso
from optbench_problems.collection.learning.least_squares import least_squares
from optbench_problems.collection.learning.logistic import logistic
from optbench_problems.collection.nonconvex.pl_nonlinear_system import pl_nonlinear_system
from optbench_problems.collection.nonsmooth.holder_regression import holder_regression
from optbench_problems.collection.nonsmooth.linf_regression import linf_regression
from optbench_problems.collection.nonsmooth.max_affine import max_affine
from optbench_problems.collection.nonsmooth.max_of_quadratics import max_of_quadratics
from optbench_problems.collection.quadratic.quadratic import quadratic
from optbench_problems.collection.smooth.log_sum_exp import log_sum_exp
from optbench_problems.collection.smooth.ridge_and_entropy_duals import ridge_and_entropy_duals
from optbench_problems.modifiers import rescaled
from optbench_problems.numerics.last_point_cache import LastCall

TALL, WIDE = {"m": 2000, "n": 17}, {"m": 17, "n": 2000}  # large enough for a bare product to be shared


def product_counter():
    """Return a function that counts the matrix products in a call. Being a closure, it travels to a run."""

    def products(function, *arguments):
        seen = []

        def watch(frame, event, called):
            if event == "c_call":
                is_dense = called.__name__ == "dot" and called.__self__.ndim == 2
                seen.append(is_dense or called.__name__ in ("csr_matvec", "csc_matvec"))

        sys.setprofile(watch)
        try:
            function(*arguments)
        finally:
            sys.setprofile(None)
        return sum(seen)

    return products


products = product_counter()


def sparse_samples(folder):
    lines = [f"{i % 2} {i % 7 + 1}:{1 + i / 10} {i % 3 + 8}:-1" for i in range(40)]
    (folder / "a.libsvm").write_text("\n".join(lines))
    return str(folder / "a.libsvm")


def sparse_matrix(folder):
    lines = [f"{i} {i} {i + 1}" for i in range(1, 7)] + ["2 1 -1", "6 3 0.5"]
    (folder / "a.mtx").write_text(
        "\n".join(["%%MatrixMarket matrix coordinate real symmetric", "6 6 8", *lines])
    )
    return str(folder / "a.mtx")


BUILDERS = {
    "logistic": lambda folder: logistic(),
    "sparse logistic": lambda folder: logistic(data=sparse_samples(folder)),
    "rescaled logistic": lambda folder: rescaled(logistic(), rescale=3.0, rescale_x=2.0),
    "l1-ball-logistic": lambda folder: l1_ball_logistic(),
    "least-squares": lambda folder: least_squares(),
    "lasso": lambda folder: lasso(),
    "sparse lasso": lambda folder: lasso(data=sparse_samples(folder)),
    "quadratic": lambda folder: quadratic(n=200),
    "quadratic from a file": lambda folder: quadratic(data=sparse_matrix(folder)),
    "log-sum-exp": lambda folder: log_sum_exp(),
    "pl-nonlinear-system": lambda folder: pl_nonlinear_system(),
    "pagerank": lambda folder: pagerank(),
    "pagerank in l1": lambda folder: pagerank(norm="l1"),
    "holder-regression": lambda folder: holder_regression(**TALL),
    "linf-regression": lambda folder: linf_regression(**TALL),
    "max-affine": lambda folder: max_affine(**TALL),
    "max-of-quadratics": lambda folder: max_of_quadratics(m=20, n=41),
    "entropy-least-squares": lambda folder: entropy_least_squares(**WIDE),
    "entropy dual": lambda folder: entropy_linear_program(form="dual", **WIDE),
    "ridge primal": lambda folder: ridge_and_entropy_duals(form="primal", **WIDE),
    "ridge dual": lambda folder: ridge_and_entropy_duals(form="dual", **WIDE),
}
WITH_DIRECTION = ("hvp", "third")


@pytest.fixture(scope="module", params=BUILDERS)
def problem(request, tmp_path_factory):
    return BUILDERS[request.param](tmp_path_factory.mktemp("data"))


def questions(problem):
    """The problem's oracles for the whole function, each as a function of the point."""
    kinds = ("value", "gradient", "subgradient", "value_and_gradient", "hessian", *WITH_DIRECTION)
    v = np.linspace(-1, 1, problem.start.size)
    return {
        kind: (lambda x, f=problem.oracles[kind]: f(x, v))
        if kind in WITH_DIRECTION
        else problem.oracles[kind]
        for kind in kinds
        if kind in problem.oracles
    }


def arrays(answer):
    return [np.asarray(part) for part in (answer if isinstance(answer, tuple) else (answer,))]


@pytest.mark.parametrize("problem", [name for name in BUILDERS if name != "max-of-quadratics"], indirect=True)
def test_a_value_and_a_gradient_share_a_product_in_either_order(problem):
    value = problem.oracles["value"]
    gradient = problem.oracles.get("gradient") or problem.oracles["subgradient"]
    x, y = np.random.default_rng(0).random((2, problem.start.size))
    cold_value, warm_gradient = products(value, x), products(gradient, x)
    cold_gradient, warm_value = products(gradient, y), products(value, y)
    assert (cold_value, warm_value, cold_gradient - warm_gradient) == (1, 0, 1)


@pytest.mark.parametrize("build", [logistic, least_squares, lasso])
def test_a_newton_step_takes_one_product_for_its_point(build):
    oracles = (problem := build()).oracles
    x, v = np.random.default_rng(0).random((2, problem.start.size))
    calls = [("value", x), ("gradient", x), ("hvp", x, v), ("hvp", x, 2 * v), ("value", x)]
    # Ax; Aᵀy; Av and Aᵀy, twice; nothing.
    assert [products(oracles[kind], *arguments) for kind, *arguments in calls] == [1, 1, 2, 2, 0]


def test_a_small_quadratic_remembers_nothing():
    gradient, x = quadratic(n=100).oracles["gradient"], np.ones(100)
    assert [products(gradient, x), products(gradient, x)] == [1, 1]


def test_answers_are_those_without_sharing_whatever_a_method_overwrites(problem, monkeypatch):
    rng, asks = np.random.default_rng(1), questions(problem)
    x, record = np.array(problem.start), []
    for kind in rng.choice(list(asks), 60):
        if rng.random() < 0.3:
            x[rng.integers(x.size)] += rng.choice([1e-15, 1e-3, 1.0])
        answer = arrays(asks[kind](x))
        record.append((kind, x.copy(), [part.copy() for part in answer]))
        for part in answer:
            part[...] = np.nan
    monkeypatch.setattr(LastCall, "__call__", lambda self, x: self._function(x))
    for kind, point, answer in record:
        for part, expected in zip(answer, arrays(asks[kind](point)), strict=True):
            assert_array_equal(part, expected)


def test_points_with_equal_bytes_and_other_shapes_differ():
    doubled = LastCall(lambda x: 2 * x)
    assert [doubled(np.ones(shape)).shape for shape in ((6,), (2, 3))] == [(6,), (2, 3)]


def test_sharing_changes_no_count_and_no_value(monkeypatch):
    def runs():
        problems, methods = ["logistic", "log-sum-exp"], ["l-bfgs", "trust-region", "fista:backtracking=true"]
        summary = optbench.compare(problems, methods, iterations=30, jobs=1).summary
        return summary[["problem", "method", "iterations", "calls", "cost", "value"]].to_dict("records")

    monkeypatch.setenv("OPTBENCH_START_METHOD", "fork")  # so that the runs inherit the change below
    sharing = runs()
    monkeypatch.setattr(LastCall, "__call__", lambda self, x: self._function(x))
    assert runs() == sharing


def probe(first=None):
    """A method that counts the products in three values: its first, that again, and one the host took."""
    count = product_counter()

    @method(needs="value", handles=("set", "composite"))
    def probing(oracle, model):
        x = model.start if first is None else first
        at_first, y = count(oracle.value, x), 0.5 * x + 0.01
        yield y
        yield Step(y, first=at_first, kept=count(oracle.value, x), measured=count(oracle.value, y))

    return probing


def probed(problems, first=None):
    traces = optbench.compare(problems, probe(first), tol=0, iterations=2, jobs=1).traces
    return traces[traces.iteration == 2][["step.first", "step.kept", "step.measured"]].to_numpy().tolist()


MODIFIED = [
    "logistic",
    "log-sum-exp:term=l1",  # building it asks about the start, and the host then solves it
    "log-sum-exp:set=l2-ball:set-size=2",
    "lasso:hide=term",
    "least-squares:rescale=3:rescale-shift=1",
    "logistic:noise=gaussian-value",
    "quadratic:n=200:hide=derivatives",
]


@pytest.mark.parametrize("start_method", ["fork", pytest.param("spawn", marks=pytest.mark.slow)])
def test_the_host_neither_warms_nor_evicts_what_a_run_remembers(start_method, monkeypatch):
    monkeypatch.setenv("OPTBENCH_START_METHOD", start_method)
    counts = probed(MODIFIED)
    assert len(counts) >= len(MODIFIED)  # the noisy one has several seeds
    assert counts == [[1, 0, 1]] * len(counts)


@pytest.mark.parametrize("start_method", ["fork", "spawn"])
def test_a_run_pays_for_the_point_at_which_a_reference_solve_ended(start_method, monkeypatch):
    monkeypatch.setenv("OPTBENCH_START_METHOD", start_method)
    solved = logistic()
    solved.oracles["value"](solved.minimizer)
    assert products(solved.oracles["value"], solved.minimizer) == 0
    assert probed({"unsolved": replace(solved, minimizer=None, optimum=None)}, solved.minimizer) == [
        [1, 0, 1]
    ]

import os
import time
from contextlib import suppress
from itertools import count

import numpy as np
import pytest

from optbench import method
from optbench.tools.worst_case.estimates import Estimator
from optbench.tools.worst_case.tracing import Refusal
from worst_cases import SMOOTH, choice, estimate

CALLS = count()
NOT_FIXED = "not fixed-step"


def stepping(update):
    @method(needs="gradient")
    def stepper(oracle, model):
        x = model.start
        while True:
            x = update(x, oracle.gradient(x))
            yield x

    return stepper


@method(needs="gradient")
def stopping(oracle, model):
    x = model.start
    while np.linalg.norm(g := oracle.gradient(x)) > 1e-12:
        x = x - g
        yield x


@method(needs="gradient")
def one_step(oracle, model):
    yield model.start - oracle.gradient(model.start)


@method(needs="gradient")
def never_answering(oracle, model):
    while True:
        oracle.gradient(model.start)
    yield


@method(needs=("gradient", "value"))
def hiding_its_call(oracle, model):
    while True:
        with suppress(BaseException):
            oracle.value(model.start)
        yield model.start


REFUSED = {
    "polyak": ("polyak-step", "oracle.value"),
    "barzilai-borwein": ("barzilai-borwein:guard=false", NOT_FIXED),
    "adaptive restart": ("fista-adaptive-restart", NOT_FIXED),
    "line search": ("optimized-gradient-line-search", NOT_FIXED),
    "second order": ("newton", "Not provided by this problem: hessian"),
    "declared random": ("zo-random-direction", "random"),
    "normalized": (stepping(lambda x, g: x - g / np.linalg.norm(g)), NOT_FIXED),
    "clipped": (stepping(lambda x, g: x - g * min(1, 1e6 / np.linalg.norm(g))), NOT_FIXED),
    "sign": (stepping(lambda x, g: x - np.sign(g)), NOT_FIXED),
    "box": (stepping(lambda x, g: np.clip(x - g, -1e6, 1e6)), NOT_FIXED),
    "diagonal": (stepping(lambda x, g: x - g / np.arange(1, x.size + 1)), NOT_FIXED),
    "by dimension": (stepping(lambda x, g: x - g / x.size), NOT_FIXED),
    "random": (stepping(lambda x, g: x - np.random.random() * g), "random or keeps state"),
    "global state": (stepping(lambda x, g: x - g / (1 + next(CALLS))), "random or keeps state"),
    "weight decay": (stepping(lambda x, g: 0.999 * x - g), "weight decay"),
    "stopping test": (stopping, "stopping test"),
    "caught refusal": (hiding_its_call, "oracle.value"),
    "too short": (one_step, "ends after 1 of the 5"),
    "no answer": (never_answering, "over 500 gradients"),
    "no point": (stepping(lambda x, g: "done"), "not a point"),
    "nan": (stepping(lambda x, g: x * np.nan), "not finite"),
    "exception": (stepping(lambda x, g: 1 / 0), "ZeroDivisionError"),
    "crash": (stepping(lambda x, g: os._exit(3)), "exited with status 3"),
}


@pytest.mark.parametrize(("subject", "reason"), REFUSED.values(), ids=REFUSED)
def test_a_method_is_refused_with_the_reason(subject, reason):
    with pytest.raises(Refusal, match=reason):
        Estimator(choice(subject), SMOOTH, 5)


def test_a_method_that_hangs_is_refused():
    with pytest.raises(Refusal, match=r"time limit of 0\.2 s"):
        Estimator(choice(stepping(lambda x, g: time.sleep(1000))), SMOOTH, 1, timeout=0.2)


@method(needs="gradient")
def owning_its_loop(oracle, model, report):
    x = model.start
    while True:
        with suppress(Exception):
            x = x - oracle.gradient(x)
            report(x)


@method(needs="gradient")
def in_place(oracle, model):
    x = model.start
    while True:
        g = oracle.gradient(x)
        g *= -1
        x += g
        yield x


@method(needs="gradient")
def three_at_a_time(oracle, model):
    x = model.start
    while True:
        for _ in range(3):
            x = x - oracle.gradient(x)
        yield x


@method(needs="gradient")
def idle(oracle, model):
    while True:
        yield model.start


@pytest.mark.parametrize(
    ("subject", "K"), [(owning_its_loop, 2), (in_place, 2), (three_at_a_time, 6), (idle, 0)]
)
def test_steps_are_answers_and_gradients_are_counted_apart(subject, K):
    estimator = Estimator(choice(subject), SMOOTH, 2)
    found = estimator.estimate(estimator.default_spec)
    assert (estimator.calls, found.status) == (K, "exact")
    assert found.worst_case == pytest.approx(1 / (4 * K + 2), rel=1e-6)


@pytest.mark.slow
def test_a_method_is_traced_in_a_spawned_process_too(monkeypatch):
    monkeypatch.setenv("OPTBENCH_START_METHOD", "spawn")
    assert estimate("gradient-descent", 1).attained == pytest.approx(1 / 6)

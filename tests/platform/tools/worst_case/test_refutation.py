"""Gradient descent with bounds that are tight, and with 99% of them."""

import errno
import math
import os
from pathlib import Path

import pytest

import optbench
from optbench import Guarantee, Step, method
from optbench.tools.worst_case.api import find_worst_case
from optbench.tools.worst_case.output import as_data, as_text
from optbench.tools.worst_case.specification import FunctionClass, WorstCaseSpec
from toys import descend, descent
from worst_cases import LIPSCHITZ, SMOOTH, choice

EASY = "quadratic:n=6:cond=10"
ON_THE_GRADIENT = {"measure": "gradient_norm"}


@method(needs=("gradient", "L"))
def counting(oracle, model):
    for k, x in enumerate(descend(oracle, model), 1):
        yield Step(x, weight=4 * k + 2)


TIGHT = {
    "R": (lambda k, c: c.L * c.R**2 / (4 * k + 2), {}),
    "Theta": (lambda k, c: c.L * c.Theta / (2 * k + 1), {}),
    "named number": (lambda k, c: c.L * c.R**2 / c.weight, {}),
    "measured": (lambda k, c: c.L * c.largest("distance") ** 2 / (4 * k + 2), {}),
    "initial gap": (lambda k, c: math.sqrt(2 * c.L * c.initial_gap / (2 * k + 1)), ON_THE_GRADIENT),
    "best so far": (lambda k, c: c.L * c.R / (k + 1), {**ON_THE_GRADIENT, "best_so_far": True}),
}


def claiming(bound, share=1.0, **more):
    guarantee = Guarantee(lambda k, c: share * bound(k, c), assumes="convex", **more)
    return method(needs=("gradient", "L"), guarantee=guarantee)(counting.function)


def answer(subject, spec):
    return as_data(find_worst_case(choice(subject), spec, 50, None), [])


@pytest.mark.parametrize(("bound", "more"), TIGHT.values(), ids=TIGHT)
@pytest.mark.parametrize("share", [1.0, 0.99])
def test_a_tight_bound_stands_and_one_just_below_it_falls(bound, more, share):
    found = answer(claiming(bound, share, **more), WorstCaseSpec(SMOOTH, 3, more.get("measure", "gap")))
    assert bool(found["refuted"]) == (share < 1)


@pytest.mark.parametrize("measure", ["gap", "distance", "gradient_norm"])
@pytest.mark.parametrize("share", [1.0, 0.99])
def test_a_bound_is_judged_where_the_gap_is_far_below_the_rounding_of_the_start(measure, share):
    # With μ = 0.8, the step 2/(L + μ) leaves a ninth of the distance on x²/2, which is the worst function.
    def bound(k, c):
        exact = c.L * (c.R / 9**k) ** 2 / 2 if measure == "gap" else c.R / 9**k
        return share * exact if k == c.horizon else None

    @method(needs=("gradient", "L", "mu"), guarantee=Guarantee(bound, measure=measure))
    def contracting(oracle, model):
        x = model.start
        while True:
            x = x - 2 * oracle.gradient(x) / (model.L + model.mu)
            yield x

    found = answer(contracting, WorstCaseSpec(FunctionClass(mu=0.8), 10, measure))
    assert bool(found["refuted"]) == (share < 1)


def test_a_bound_below_the_attained_value_by_rounding_alone_is_remarked_on_and_not_refuted():
    guarantee = Guarantee(lambda k, c: 1e-40 if k == c.horizon else None, measure="distance")
    found = answer(descent(guarantee=guarantee), WorstCaseSpec(FunctionClass(mu=0.999), 6, "distance"))
    assert found["refuted"] == []
    assert "rounding may be the cause" in found["notes"][-1]


@pytest.mark.parametrize(("weight", "distance"), [(0.0, 1), (0.75, 2)])
def test_a_nearly_flat_function_attains_the_distance_of_the_start(weight, distance):
    subject = claiming(lambda k, c: 0.99 * c.R, measure="distance")
    found = answer(subject, WorstCaseSpec(SMOOTH, 3, "distance", start=weight))
    assert (found["status"], found["attained"]) == ("exact", pytest.approx(distance))
    assert found["refuted"]


@pytest.mark.parametrize(
    ("bound", "more", "note"),
    [
        (lambda k, c: c.LL / k, {}, "The guarantee needs LL"),
        (lambda k, c: 1 / 0, {}, "no finite bound"),
        (lambda k, c: 1.0, {"best_so_far": True}, "use --best"),
        (lambda k, c: 1.0, ON_THE_GRADIENT, "use --measure gradient_norm"),
    ],
)
def test_a_guarantee_that_is_not_tested_says_why(bound, more, note):
    found = answer(claiming(bound, **more), WorstCaseSpec(SMOOTH, 2))
    assert found["bound"] is None
    assert note in found["notes"][0]


def test_points_that_overflow_claim_neither_an_attained_value_nor_the_lack_of_a_bound():
    @method(needs="gradient", guarantee=Guarantee(lambda k, c: 1.0))
    def leaping(oracle, model):
        x = model.start
        while True:
            yield (x := x - 1e40 * oracle.gradient(x))

    lines = as_text(find_worst_case(choice(leaping), WorstCaseSpec(SMOOTH, 5), 50, None), [])
    assert lines["bound"].startswith("not evaluated")
    assert "no function was found" in lines["notes"][0]


def test_a_full_disk_leaves_the_function_that_was_saved_before(tmp_path, monkeypatch):
    def cut_short(path, *_, **__):
        path.open("w").close()
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    result, file = (
        find_worst_case(choice(descent()), WorstCaseSpec(SMOOTH, 1), 50, None),
        tmp_path / "worst.json",
    )
    result.save(file)
    before = file.read_bytes()
    for writer in ("write_bytes", "write_text"):
        monkeypatch.setattr(Path, writer, cut_short)
    with pytest.raises(optbench.InputError, match="No space left"):
        result.save(file)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def test_a_bound_on_both_the_gap_and_the_distance_is_refuted_away_from_the_largest_gap():
    # On Huber's function of slope t, Δ = t − t²/2 and one step ends at t − 3t²/2. The bound holds at
    # t = 1/3, where the gap is largest, and fails at t = 1/10.
    found = answer(
        claiming(lambda k, c: 0.8 * c.initial_gap + 0.005 * c.L * c.R**2), WorstCaseSpec(SMOOTH, 1)
    )
    assert found["attained"] < found["bound"]
    assert found["bound_reads_function"]
    assert found["refuted"]
    assert found["reproduce"].endswith("--start 0.993789")  # 0.8/0.805


def test_a_bound_on_the_best_point_is_not_held_against_the_last():
    @method(needs="gradient", guarantee=Guarantee(lambda k, c: c.L * c.R**2 / 2, best_so_far=True))
    def overshooting(oracle, model):
        yield model.start - 3 * oracle.gradient(model.start)

    last, best = (answer(overshooting, WorstCaseSpec(SMOOTH, 1, best=best)) for best in (False, True))
    assert (last["attained"], last["bound"], last["refuted"]) == (pytest.approx(2), None, [])
    assert (best["attained"], best["bound"], best["refuted"]) == (pytest.approx(0.5), 0.5, [])


@pytest.mark.parametrize(
    "declarations",
    [
        {"guarantee": Guarantee(lambda k, c: 0.0, assumes="quadratic")},
        {"guarantee": Guarantee(lambda k, c: 0.0, assumes="strongly-convex")},
        {"guarantee": Guarantee(lambda k, c: 0.0), "requires": "quadratic"},
        {"guarantee": Guarantee(lambda k, c: 0.0 * c.M)},
        {"guarantee": Guarantee(lambda k, c: None)},
        {"guarantee": Guarantee(lambda k, c: 0.0, when=lambda c: c.dimension == 100)},
    ],
)
def test_a_guarantee_about_other_functions_is_left_alone(declarations):
    found = answer(descent(**declarations), WorstCaseSpec(SMOOTH, 2))
    assert (found["bound"], found["refuted"]) == (None, [])


def test_a_method_is_not_judged_beyond_its_largest_dimension():
    with pytest.raises(optbench.InputError, match="limited to dimension 1"):
        answer(descent(max_dimension=1), WorstCaseSpec(SMOOTH, 2))


def test_the_bound_is_the_smallest_on_the_same_measure():
    guarantees = [
        Guarantee(lambda k, c: 3.0),
        Guarantee(lambda k, c: 2.0),
        Guarantee(lambda k, c: 1.0, measure="distance"),
    ]
    assert answer(descent(guarantee=guarantees), WorstCaseSpec(SMOOTH, 2))["bound"] == 2


def test_a_tight_theorem_is_not_refuted_by_the_choice_of_a_subgradient_at_a_kink():
    found = answer("subgradient:rule=constant:normalize=false:output=mean", WorstCaseSpec(LIPSCHITZ, 9))
    assert found["refuted"] == []
    assert (1 - 1e-5) / 3 < found["attained"] <= 1 / 3


@pytest.mark.parametrize("name", ["R", pytest.param("initial gap", marks=pytest.mark.slow)])
def test_check_refutes_what_an_ordinary_problem_does_not(name):
    bound, more = TIGHT[name]
    with pytest.raises(AssertionError, match="survives its worst case") as failure:
        optbench.check(claiming(bound, 0.99, **more), on=EASY)
    assert "keeps" not in str(failure.value)


@pytest.mark.slow
def test_check_passes_a_tight_theorem():
    optbench.check(claiming(TIGHT["R"][0]), on=EASY)

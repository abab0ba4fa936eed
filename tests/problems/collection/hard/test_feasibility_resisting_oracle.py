import numpy as np
import pytest

from optbench import InputError
from optbench_problems.collection.hard.feasibility_resisting_oracle import feasibility_resisting_oracle


def play(problem, calls):
    """Ask at the centre of the box that the answers leave, which is the fastest way to the set."""
    lower, upper, history = -np.ones(problem.start.size), np.ones(problem.start.size), []
    for _ in range(calls):
        x = (lower + upper) / 2
        history.append((x, g := problem.oracles["separate"](x)))
        if g is not None:
            lower, upper = np.where(g < 0, x, lower), np.where(g > 0, x, upper)
    return history


@pytest.mark.parametrize(("epsilon", "halvings"), [(1e-3, 9), (2**-10, 9), (0.49, 1)])
def test_the_best_strategy_needs_one_call_more_than_there_are_halvings(epsilon, halvings):
    problem = feasibility_resisting_oracle(n=3, epsilon=epsilon)
    assert [g is None for _, g in play(problem, 3 * halvings + 1)] == [False] * 3 * halvings + [True]
    assert problem.lower_bounds[0].valid == range(3 * halvings)


@pytest.mark.parametrize("calls", [0, 7, 27])
def test_the_revealed_ball_agrees_with_every_answer(calls):
    problem = feasibility_resisting_oracle(n=3)
    history = play(problem, calls)
    for x in np.random.default_rng(0).uniform(-1.2, 1.2, (20, 3)):
        history.append((x, problem.oracles["separate"](x)))
    revealed = problem.reveal([x for x, _ in history])
    assert revealed.objective(revealed.minimizer) == 0
    for x, g in history:
        assert np.array_equal(revealed.oracles["separate"](x), g)
        assert g @ (x - revealed.minimizer) >= 1e-3 * np.linalg.norm(g)
        assert revealed.objective(x) == 1


def test_a_point_that_was_never_asked_about_is_dodged_without_changing_the_game():
    problem = feasibility_resisting_oracle(n=2)
    guesses = [np.zeros(2), np.array([-0.5, 0])]
    assert [problem.reveal(guesses).objective(x) for x in guesses] == [1, 1]
    assert problem.oracles["separate"](-np.ones(2)).tolist() == [-1, 0]


@pytest.mark.parametrize("epsilon", [0.5, 1e-13])
def test_a_ball_that_cannot_be_hidden_or_resolved_is_refused(epsilon):
    with pytest.raises(InputError, match="epsilon"):
        feasibility_resisting_oracle(epsilon=epsilon)

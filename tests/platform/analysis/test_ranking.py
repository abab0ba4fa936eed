from dataclasses import replace

import numpy as np
import pytest

import optbench
from optbench import Problem, method
from optbench.analysis.ranking import rank_methods
from optbench.reporting.tables import results_as
from optbench.reporting.terminal import ranked_table
from optbench.reporting.winner_text import winner
from optbench.storage.run_file import read_run

ENDS = {"solved": 0.0, "near": 0.1, "still": 1.0, "diverged": np.nan, "failed": None}


@pytest.fixture(scope="module")
def ends(tmp_path_factory):
    """One run for each way to end."""

    def ending(name, x):
        @method(needs="value", name=name)
        def step(oracle, model):
            yield x * model.start

        return step

    folder = tmp_path_factory.mktemp("ends")
    bowl = Problem(np.ones(1), {"value": lambda x: x @ x}, optimum=0)
    optbench.compare(bowl, [ending(*end) for end in ENDS.items()], out=folder, report=False, jobs=1)
    return {run.method: run for run in map(read_run, folder.glob("runs/*"))}


def with_seeds(ends, names):
    return [
        ends["still"],
        *(replace(ends[name], method="mixed", seed=seed) for seed, name in enumerate(names)),
    ]


@pytest.mark.parametrize(
    ("names", "first"),
    [
        (["solved"] * 4 + ["diverged"], "mixed"),
        (["solved"] * 4 + ["failed"], "mixed"),
        (["solved"] + ["diverged"] * 4, "mixed"),
        (["near"] * 4 + ["diverged"], "mixed"),
        (["near"] * 2 + ["diverged"] * 3, "still"),
        (["still"] * 4 + ["diverged"], "still"),
        (["diverged"], "still"),
    ],
)
def test_a_method_is_ranked_by_all_its_seeds(ends, names, first):
    [ranking] = rank_methods(reversed(with_seeds(ends, names))).values()
    assert ranking[0].method == first


def test_the_tables_say_how_many_seeds_solved_and_diverged(ends):
    runs = with_seeds(ends, ["solved"] * 4 + ["diverged"])
    for table in (ranked_table(runs, 100).plain, results_as("latex", runs)):
        assert "4/5 solved" in table
        assert "1 of 5 seeds diverged" in table
    found = winner(rank_methods(runs)["problem"], "cost")
    assert (found.method, found.caveats[0].endswith("by mixed")) == ("", True)

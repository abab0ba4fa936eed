"""A large comparison shelves its finished runs, which must change nothing."""

from pandas.testing import assert_frame_equal

import optbench
from optbench.comparison import collector


def untimed(frame):
    return frame.drop(columns=[name for name in frame if "seconds" in name])


def test_shelved_runs_are_judged_over_seeds_repeated_and_resumed_as_others_are(monkeypatch, tmp_path):
    def compare(**options):
        methods = ["gradient-descent", "zo-random-direction"]
        return optbench.compare("quadratic:n=3:cond=4", methods, seeds=3, report=False, **options)

    plain = compare()
    assert plain.checks.reason.str.startswith("The mean over 3 seeds").any()
    monkeypatch.setattr(collector, "_MANY", 1)
    made, resumed = compare(out=tmp_path), compare(out=tmp_path, repeats=2)
    for results in (made, resumed):
        for table in ("summary", "checks", "traces"):
            assert_frame_equal(untimed(getattr(results, table)), untimed(getattr(plain, table)))
    assert [run.timings[0] for run in resumed._runs] == made.summary.seconds.tolist()

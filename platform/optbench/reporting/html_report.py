"""The report: one HTML file that needs no network."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from optbench.analysis import profiles
from optbench.analysis.convergence import ConvergenceCurve, courses_of
from optbench.analysis.cost_to_target import METRICS, to_target
from optbench.analysis.ranking import MethodResult, standings
from optbench.analysis.sensitivity import grids
from optbench.reporting import html_charts, winners, wording
from optbench.reporting.provenance import caveats, commands, provenance
from optbench.reporting.styles import Style, styles_of
from optbench.reporting.templates import asset, render
from optbench.storage.grouping import grouped
from optbench.storage.records import Run, Verdict

_BUCKETS_IN_ALL = 40_000
_FEWEST_BUCKETS, _MOST_BUCKETS = 40, 400
"""Curves are thinned the more, the more there are, so that a large report stays quick to open."""


def report_page(runs: Sequence[Run], notices: Sequence[str] = ()) -> str:
    """Return the page."""
    from plotly.offline import get_plotlyjs

    rankings = standings(runs)
    styles = styles_of(rankings)
    everyone = [item for ranking in rankings.values() for item in ranking]
    buckets = min(max(_BUCKETS_IN_ALL // max(len(everyone), 1), _FEWEST_BUCKETS), _MOST_BUCKETS)
    skipped = grouped(
        (item for item in everyone if not item.ran), lambda i: (i.method, i.worst.score.ending.reason)
    )
    return render(
        "report.html.jinja",
        sections=[_section(ranking, styles, buckets) for ranking in rankings.values()],
        methods=len({item.method for item in everyone}),
        runs=len(runs),
        targets=list(dict.fromkeys(wording.target_phrase(run.settings) for run in runs)),
        alarms=[(item, text) for item in everyone for text in winners.alarms(item)],
        held=sum(item.guarantee is Verdict.HELD for item in everyone),
        timed_once=any(
            item.is_solved and len(item.runs) == len(item.runs[0].timings) == 1 for item in everyone
        ),
        notices=list(dict.fromkeys([*notices, *caveats(runs)])),
        across=_across(rankings, styles),
        skipped=[(*why, [item.problem.label for item in items]) for why, items in skipped.items()],
        provenance=provenance(runs),
        commands=commands(runs),
        script=asset("report.js"),
        plotly=get_plotlyjs(),
    )


def _section(ranking: Sequence[MethodResult], styles: Mapping[str, Style], buckets: int) -> dict[str, Any]:
    problem, ran = ranking[0].problem, [item for item in ranking if item.ran]
    courses = {course.standing.method: course for course in courses_of(ranking)}
    words = winners.distinctions(ranking)
    return {
        "label": problem.label,
        "about": "; ".join([wording.size_sentence(problem), *problem.notes]),
        "optimum": wording.optimum_sentence(problem),
        "answers": [winners.answer(ranking, by) for by in METRICS],
        "solved": f"{sum(item.is_solved for item in ran)} of {len(ran)}",
        "chart": html_charts.convergence_chart(ranking, list(courses.values()), styles, buckets),
        "lines": [
            {
                **_line(item, courses.get(item.method)),
                "words": words[item.method],
                "style": styles[item.method],
            }
            for item in ran
        ],
        "checks": [(item.method, check) for item in ran for check in item.checks],
        "sweeps": [
            (grid, sweep, html_charts.sweep_chart(sweep))
            for grid in grids(ranking)
            for sweep in grid.sweeps()
        ],
    }


def _line(standing: MethodResult, course: ConvergenceCurve | None) -> dict[str, Any]:
    share = standing.median(lambda run: run.oracle_seconds / run.seconds if run.seconds else math.nan)
    check, rate = (course and course.promised) or (None, None)
    return {
        **wording.cells(standing),
        "spreads": {by: winners.spread(to_target(standing.runs, by), by) for by in METRICS},
        "share": round(100 * share) if math.isfinite(share) else None,
        "observed": wording.rate_phrase(course.observed_rate()) if course and course.is_sound else "",
        "promise": check,
        "promised": wording.rate_phrase(rate) if rate and rate.kind != "undecided" else "",
        "remarks": list(wording.remarks(standing)),
    }


def _across(rankings: profiles.Rankings, styles: Mapping[str, Style]) -> dict[str, Any] | None:
    judged = profiles.judged(rankings)
    if len(judged) < 2:
        return None
    levels, views = profiles.tolerances(rankings), []
    for level, tol in enumerate(levels):
        for by in METRICS:
            efforts = profiles.Efforts.of(rankings, by, tol)
            views.append(
                {
                    "key": f"{level} {by}",
                    "by": by,
                    "shift": wording.effort(profiles.SHIFTS[by], by),
                    "charts": html_charts.profile_charts(efforts, styles),
                    "lines": _tally(efforts),
                    "unpriced": efforts.unpriced,
                    "is_complete": efforts.ran.all(),
                    "is_patchy": not efforts.ran.all(axis=0).any(),
                }
            )
    return {
        "problems": len(judged),
        "unjudged": [label for label in rankings if label not in judged],
        "levels": [wording.level_phrase(rankings, tol) for tol in levels],
        "has_target": None in levels,
        "views": views,
    }


def _tally(efforts: profiles.Efforts) -> list[dict[str, Any]]:
    solved, ran, means = np.isfinite(efforts.spent).sum(axis=0), efforts.ran.sum(axis=0), efforts.means()
    wins = (efforts.ratios() == 1).sum(axis=0)
    return [
        {
            "method": efforts.methods[s],
            "counts": [wins[s], solved[s], ran[s] - solved[s], len(efforts.ran) - ran[s]],
            "mean": wording.effort(means[s], efforts.by),
        }
        for s in efforts.order()
    ]

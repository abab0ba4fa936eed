"""Builds `report.html`, a single file that needs no network."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from optbench.analysis import profiles
from optbench.analysis.convergence import ConvergenceCurve, convergence_curves
from optbench.analysis.cost_to_target import METRICS, to_target
from optbench.analysis.ranking import MethodResult, rank_methods
from optbench.analysis.sensitivity import grids
from optbench.reporting import html_charts, winner_text, wording
from optbench.reporting.provenance import caveats, commands, provenance
from optbench.reporting.styles import Style, styles_of
from optbench.reporting.templates import asset, render
from optbench.storage.grouping import grouped
from optbench.storage.records import Run, Verdict

_BUCKETS_IN_ALL = 40_000
_FEWEST_BUCKETS, _MOST_BUCKETS = 40, 400
"""The more curves a report has, the fewer points each one keeps, so that a large report opens quickly."""


def report_page(runs: Sequence[Run], notices: Sequence[str] = ()) -> str:
    """Return the report as HTML."""
    from plotly.offline import get_plotlyjs

    rankings = rank_methods(runs)
    styles = styles_of(rankings)
    results = [item for ranking in rankings.values() for item in ranking]
    buckets = min(max(_BUCKETS_IN_ALL // max(len(results), 1), _FEWEST_BUCKETS), _MOST_BUCKETS)
    skipped = grouped(
        (item for item in results if not item.ran), lambda i: (i.method, i.worst.score.ending.reason)
    )
    return render(
        "report.html.jinja",
        sections=[_section(ranking, styles, buckets) for ranking in rankings.values()],
        methods=len({item.method for item in results}),
        runs=len(runs),
        targets=list(dict.fromkeys(wording.target_phrase(run.settings) for run in runs)),
        alarms=[(item, text) for item in results for text in winner_text.alarms(item)],
        held=sum(item.guarantee is Verdict.HELD for item in results),
        timed_once=any(
            item.is_solved and len(item.runs) == len(item.runs[0].timings) == 1 for item in results
        ),
        notices=list(dict.fromkeys([*notices, *caveats(runs)])),
        across=_across_problems(rankings, styles),
        skipped=[(*why, [item.problem.label for item in items]) for why, items in skipped.items()],
        provenance=provenance(runs),
        commands=commands(runs),
        script=asset("report.js"),
        plotly=get_plotlyjs(),
    )


def _section(ranking: Sequence[MethodResult], styles: Mapping[str, Style], buckets: int) -> dict[str, Any]:
    problem, ran = ranking[0].problem, [item for item in ranking if item.ran]
    curves = {curve.result.method: curve for curve in convergence_curves(ranking)}
    labels = winner_text.winner_labels(ranking)
    return {
        "label": problem.label,
        "about": "; ".join([wording.size_sentence(problem), *problem.notes]),
        "optimum": wording.optimum_sentence(problem),
        "winners": [winner_text.winner(ranking, by) for by in METRICS],
        "solved": f"{sum(item.is_solved for item in ran)} of {len(ran)}",
        "chart": html_charts.convergence_chart(ranking, list(curves.values()), styles, buckets),
        "lines": [
            {
                **_line(item, curves.get(item.method)),
                "labels": labels[item.method],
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


def _line(result: MethodResult, curve: ConvergenceCurve | None) -> dict[str, Any]:
    share = result.median(lambda run: run.oracle_seconds / run.seconds if run.seconds else math.nan)
    check, rate = (curve and curve.strongest) or (None, None)
    return {
        **wording.cells(result),
        "call_phrases": wording.call_phrases(result),
        "spreads": {by: winner_text.spread(to_target(result.runs, by), by) for by in METRICS},
        "share": round(100 * share) if math.isfinite(share) else None,
        "observed": wording.rate_phrase(curve.observed_rate()) if curve and curve.ran_normally else "",
        "guarantee": check,
        "bound_rate": wording.rate_phrase(rate) if rate and rate.kind != "undecided" else "",
        "remarks": list(wording.remarks(result)),
    }


def _across_problems(rankings: profiles.Rankings, styles: Mapping[str, Style]) -> dict[str, Any] | None:
    measurable = profiles.measurable(rankings)
    if len(measurable) < 2:
        return None
    tolerances, views = profiles.tolerances(rankings), []
    for index, tol in enumerate(tolerances):
        for by in METRICS:
            efforts = profiles.Efforts.of(rankings, by, tol)
            views.append(
                {
                    "key": f"{index} {by}",
                    "by": by,
                    "shift": wording.effort(profiles.SHIFTS[by], by),
                    "charts": html_charts.profile_charts(efforts, styles),
                    "lines": _profile_table(efforts),
                    "unknown_cost": efforts.unknown_cost,
                    "is_complete": efforts.ran.all(),
                    "no_method_is_complete": not efforts.ran.all(axis=0).any(),
                }
            )
    return {
        "problems": len(measurable),
        "left_out": [label for label in rankings if label not in measurable],
        "tolerances": [wording.tolerance_phrase(rankings, tol) for tol in tolerances],
        "has_target": None in tolerances,
        "views": views,
    }


def _profile_table(efforts: profiles.Efforts) -> list[dict[str, Any]]:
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

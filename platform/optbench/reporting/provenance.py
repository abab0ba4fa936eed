"""Where a report's runs came from, and what in that makes them less than comparable."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from optbench.reporting.wording import amount, target_phrase
from optbench.storage.environment import hardware
from optbench.storage.grouping import grouped
from optbench.storage.records import Run
from optbench.storage.settings import Settings


def provenance(runs: Sequence[Run]) -> dict[str, list[str]]:
    """Return each distinct setting, version, commit and machine, by heading."""
    places = [run.environment for run in runs]
    times = sorted(str(place.get("finished", ""))[:19].replace("T", " ") for place in places)
    versions = (f"{name} {number}" for place in places for name, number in place.get("versions", {}).items())
    return {
        "Limits": _distinct(f"{target_phrase(run.settings)}; {_limits(run.settings)}" for run in runs),
        "Versions": [", ".join(_distinct(versions))],
        "Commit": _distinct(
            place.get("commit") or "not known: optbench was not run from git" for place in places
        ),
        "Hardware": _distinct(
            f"{_machine(run)}; runs side by side: {run.environment.get('jobs')}" for run in runs
        ),
        "Finished": [" to ".join(_distinct(times[:1] + times[-1:])) + " UTC"] if runs else [],
    }


def commands(runs: Iterable[Run]) -> list[str]:
    """Return the commands that made the runs. Those on Python objects have none."""
    return _distinct(command for run in runs if (command := run.environment.get("command")))


def caveats(runs: Iterable[Run]) -> Iterator[str]:
    """Yield a warning if rivals had different limits or machines, or one name stands for different code."""
    made = [run for run in runs if run.score.error]
    by_problem = grouped(made, lambda run: run.problem.label)
    if where := _mixed(by_problem, lambda run: _limits(run.settings)):
        yield f"The runs on {where} had different limits, so they did not have the same chance."
    if where := _mixed(by_problem, lambda run: hardware(run.environment)):
        yield f"The runs on {where} were made on different hardware, so their times cannot be compared."
    elif where := _mixed(by_problem, _machine):
        yield f"The runs on {where} were made on different machines of one model: compare times with care."
    if who := _mixed(grouped(made, lambda run: run.method), lambda run: run.code):
        yield f"The code of {who} was not the same on every problem, though the profiles take it for one."


def _mixed(groups: Mapping[str, Sequence[Run]], trait: Callable[[Run], object]) -> str:
    names = [name for name, runs in groups.items() if len(set(map(trait, runs))) > 1]
    return f"{names[0]} and {len(names) - 1} more" if names[1:] else "".join(names)


def _limits(settings: Settings) -> str:
    limits = [
        f"cost {amount(settings.budget)}" if settings.budget else "",
        f"{settings.iterations:,} iterations" if settings.iterations else "",
        f"{settings.timeout:g} s",
    ]
    return "at most " + ", ".join(filter(None, limits)) + "; every iteration measured" * settings.exact


def _machine(run: Run) -> str:
    place = run.environment
    return (
        f"{place.get('processor')}, {place.get('cores')} cores, {place.get('system')} ({place.get('host')})"
    )


def _distinct(texts: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(texts))

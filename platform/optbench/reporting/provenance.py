"""The versions and hardware behind a report's runs, and warnings where the runs are not comparable."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from optbench.reporting.wording import amount, target_phrase
from optbench.storage.environment import hardware
from optbench.storage.grouping import grouped
from optbench.storage.records import Run
from optbench.storage.settings import Settings, differences


def provenance(runs: Sequence[Run]) -> dict[str, list[str]]:
    """Return each distinct setting, version, commit and machine, by heading."""
    environments = [run.environment for run in runs]
    times = sorted(str(env.get("finished", ""))[:19].replace("T", " ") for env in environments)
    versions = (
        f"{name} {number}" for env in environments for name, number in env.get("versions", {}).items()
    )
    return {
        "Limits": _distinct(f"{target_phrase(run.settings)}; {_limits(run.settings)}" for run in runs),
        "Versions": [", ".join(_distinct(versions))],
        "Commit": _distinct(
            env.get("commit") or "not known: optbench was not run from git" for env in environments
        ),
        "Hardware": _distinct(
            f"{_machine(run)}; runs side by side: {run.environment.get('jobs')}" for run in runs
        ),
        "Finished": [" to ".join(_distinct(times[:1] + times[-1:])) + " UTC"] if runs else [],
    }


def commands(runs: Iterable[Run]) -> list[str]:
    """Return the commands that produced the runs. A comparison of Python objects has no command."""
    return _distinct(command for run in runs if (command := run.environment.get("command")))


def caveats(runs: Iterable[Run]) -> Iterator[str]:
    """Yield warnings: methods on one problem had different limits or machines, or a method's code varied."""
    measured = [run for run in runs if run.score.error]
    by_problem = grouped(measured, lambda run: run.problem.label)
    changes = {
        label: differences({f"for {run.method}": run.settings for run in on_problem})
        for label, on_problem in by_problem.items()
    }
    for change, labels in grouped(filter(changes.get, changes), changes.get).items():
        where = _first(labels)
        yield f"The runs on {where} had different limits ({change}), so the comparison may be unfair."
    if where := _mixed(by_problem, lambda run: hardware(run.environment)):
        yield f"The runs on {where} used different hardware, so their times cannot be compared."
    elif where := _mixed(by_problem, _machine):
        yield f"The runs on {where} used different machines of the same model: compare times with care."
    if who := _mixed(grouped(measured, lambda run: run.method), lambda run: run.code):
        yield f"The code of {who} was not the same on every problem, but profiles treat it as one method."


def _mixed(groups: Mapping[str, Sequence[Run]], attribute: Callable[[Run], object]) -> str:
    """Name the groups whose runs differ in an attribute, or return "" if there are none."""
    return _first([name for name, runs in groups.items() if len(set(map(attribute, runs))) > 1])


def _first(names: Sequence[str]) -> str:
    return f"{names[0]} and {len(names) - 1} more" if names[1:] else "".join(names)


def _limits(settings: Settings) -> str:
    limits = [
        f"cost {amount(settings.budget)}" if settings.budget else "",
        f"{settings.iterations:,} iterations" if settings.iterations else "",
        f"{settings.timeout:g} s",
    ]
    text = "at most " + ", ".join(filter(None, limits))
    return f"{text}; every iteration measured" if settings.exact else text


def _machine(run: Run) -> str:
    env = run.environment
    return f"{env.get('processor')}, {env.get('cores')} cores, {env.get('system')} ({env.get('host')})"


def _distinct(texts: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(texts))

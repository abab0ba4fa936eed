"""The instances on which methods are refereed, and the runs on them."""

from collections.abc import Sequence
from dataclasses import dataclass

from optbench.catalog.applicability import why_inapplicable
from optbench.catalog.method_choices import MethodChoice
from optbench.catalog.parameters import has_defaults, parameters_of
from optbench.catalog.problem_choices import ProblemChoice, choose_problems
from optbench.catalog.registry import Catalog
from optbench.comparison.planning import problem_context
from optbench.comparison.progress import Progress
from optbench.instances.instance import Instance
from optbench.running.job import Job, jobs_for
from optbench.storage.settings import Settings

SUITE = "referee"
ITERATIONS = 100
HORIZONS = (1, 2, 5, 20, 300)
"""For the problems that are built to be hard at a horizon."""
BUDGET = 5_000
SEEDS = 5
COARSE = Settings.of(tol=0.1, iterations=1_000, budget=10 * BUDGET)
"""A method that is tuned to its target may hardly move when that is 1e-12, so it also gets this one."""


@dataclass(frozen=True, eq=False)
class CheckInstance:
    """An instance.

    Attributes:
        instance: The problem.
        settings: The limits of the runs on it.
        is_tailored: It was built against one horizon, so little progress is possible.
        is_coarse: It is only for methods that read the target.
    """

    instance: Instance
    settings: Settings
    is_tailored: bool
    is_coarse: bool


def grounds(
    catalog: Catalog, problems: Sequence[object], methods: Sequence[MethodChoice], progress: Progress
) -> list[CheckInstance]:
    """Build the problems, each that has a `horizon` for several."""
    rounds = [
        (Settings.of(tol=0, iterations=n, budget=BUDGET), n in HORIZONS) for n in (ITERATIONS, *HORIZONS)
    ]
    if any(map(is_tuned, methods)):
        rounds.append((COARSE, False))
    built = []
    for settings, is_tailored in rounds:
        for choice in choose_problems(catalog, problems, problem_context(settings)):
            if _has_horizon(choice) == is_tailored:
                progress.building(choice.label)
                built.append(CheckInstance(Instance.build(choice), settings, is_tailored, settings is COARSE))
    return built


def is_tuned(method: MethodChoice) -> bool:
    """Tell whether a method reads the target."""
    return "target" in method.needs


def default_problems(catalog: Catalog, methods: Sequence[MethodChoice]) -> list[object]:
    """Return the referee's suite, with the problems that came with these methods and need no parameter."""
    homes = {method.plugin.distribution for method in methods if method.plugin} - {"optbench"}
    own = [
        entry.name
        for entry in catalog.entries("problems")
        if entry.plugin.distribution in homes or not entry.plugin.installed
        if has_defaults(parameters_of(entry.item.function))
    ]
    return [SUITE, *own]


def fitting(method: MethodChoice, candidates: Sequence[CheckInstance]) -> list[CheckInstance]:
    """Return the grounds that the method fits."""
    offered = [ground for ground in candidates if is_tuned(method) or not ground.is_coarse]
    return [ground for ground in offered if why_inapplicable(method, ground.instance.problem) is None]


def jobs_of(method: MethodChoice, on: CheckInstance) -> list[Job]:
    """Return the method's jobs on an instance. Only a bound in expectation needs several seeds."""
    needs_mean = any(guarantee.in_expectation for guarantee in method.method.guarantees)
    return jobs_for(on.instance, method, on.settings, range(SEEDS if needs_mean else 1))


def _has_horizon(choice: ProblemChoice) -> bool:
    return "horizon" in choice.calls[0].arguments

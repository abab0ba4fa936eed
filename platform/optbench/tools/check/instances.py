"""The instances on which methods are checked, and the jobs that run on them."""

from collections.abc import Sequence
from dataclasses import dataclass

from optbench.catalog.applicability import why_inapplicable
from optbench.catalog.method_choices import MethodChoice
from optbench.catalog.packages import HOST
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
"""The numbers of iterations for problems that are built to be hard at a given `horizon`."""
BUDGET = 5_000
SEEDS = 5
COARSE = Settings.of(tol=0.1, iterations=1_000, budget=10 * BUDGET)
"""Extra settings for a method that reads its target, since such a method may hardly move for 1e-12."""


@dataclass(frozen=True, eq=False)
class CheckInstance:
    """A problem instance with the settings under which methods are checked on it.

    Attributes:
        instance: The problem.
        settings: The limits of the runs.
        has_horizon: The problem is built to be hard at one horizon, so little progress is possible.
        is_coarse: The settings are `COARSE`, which only methods that read the target get.
    """

    instance: Instance
    settings: Settings
    has_horizon: bool
    is_coarse: bool


def build_instances(
    catalog: Catalog, problems: Sequence[object], methods: Sequence[MethodChoice], progress: Progress
) -> list[CheckInstance]:
    """Build the instances. A problem with a `horizon` parameter is built once for each of `HORIZONS`."""
    variants = [
        (Settings.of(tol=0, iterations=n, budget=BUDGET), n in HORIZONS) for n in (ITERATIONS, *HORIZONS)
    ]
    if any(map(reads_target, methods)):
        variants.append((COARSE, False))
    built = []
    for settings, has_horizon in variants:
        for choice in choose_problems(catalog, problems, problem_context(settings)):
            if _has_horizon(choice) == has_horizon:
                progress.building(choice.label)
                built.append(CheckInstance(Instance.build(choice), settings, has_horizon, settings is COARSE))
    return built


def reads_target(method: MethodChoice) -> bool:
    """Tell whether a method reads the target."""
    return "target" in method.needs


def default_problems(catalog: Catalog, methods: Sequence[MethodChoice]) -> list[object]:
    """Return `SUITE`, and the problems from the methods' own plugins that have no required parameter."""
    distributions = {method.plugin.distribution for method in methods if method.plugin} - {HOST}
    own = [
        entry.name
        for entry in catalog.entries("problems")
        if entry.plugin.distribution in distributions or not entry.plugin.installed
        if has_defaults(parameters_of(entry.item.function))
    ]
    return [SUITE, *own]


def applicable_instances(method: MethodChoice, candidates: Sequence[CheckInstance]) -> list[CheckInstance]:
    """Return the instances that the method can run on."""
    offered = [on for on in candidates if reads_target(method) or not on.is_coarse]
    return [on for on in offered if why_inapplicable(method, on.instance.problem) is None]


def jobs_of(method: MethodChoice, on: CheckInstance) -> list[Job]:
    """Return the method's jobs on an instance. Only a bound in expectation needs several seeds."""
    needs_mean = any(guarantee.in_expectation for guarantee in method.method.guarantees)
    return jobs_for(on.instance, method, on.settings, range(SEEDS if needs_mean else 1))


def _has_horizon(choice: ProblemChoice) -> bool:
    return "horizon" in choice.calls[0].arguments

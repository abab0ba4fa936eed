"""One run that is to be made: its method, instance, limits and seed, and what the method is told."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from numpy.random import Generator, default_rng

from optbench.catalog.applicability import is_random, why_inapplicable
from optbench.catalog.method_choices import MethodChoice
from optbench.contract.costs import call_cost
from optbench.contract.derived import declared_model, knowledge, offered_oracles
from optbench.contract.oracle import Model
from optbench.contract.problem import Query
from optbench.instances.instance import Instance
from optbench.instances.stopping import StoppingRule
from optbench.storage.settings import Settings


@dataclass(frozen=True, eq=False)
class Job:
    """A method on an instance.

    Attributes:
        instance: The problem.
        choice: The method, with its parameters.
        settings: The tolerances and limits.
        seed: None unless the method or one of its oracles is random.
        why_inapplicable: If set, the method is not run, and is reported as skipped for this reason.
        stops_on_blow_up: See `StoppingRule`.
        stop_after: Ends the run at this iteration, without changing the horizon that the method is told.
    """

    instance: Instance
    choice: MethodChoice
    settings: Settings
    seed: int | None = None
    why_inapplicable: str | None = None
    stops_on_blow_up: bool = True
    stop_after: int | None = None

    @property
    def has_user_code(self) -> bool:
        """Whether the method or the problem comes from outside optbench."""
        plugin = self.choice.plugin
        return not (plugin and plugin.is_built_in and self.instance.choice.is_built_in)

    @property
    def packages(self) -> tuple[str, ...]:
        """The distributions that the method and the problem declare."""
        return (*self.choice.method.packages, *self.instance.choice.calls[0].packages)

    @cached_property
    def stopping(self) -> StoppingRule:
        """The tests that end the run."""
        return StoppingRule(self.instance.reference, self.settings, self.stops_on_blow_up)

    @cached_property
    def queries(self) -> dict[str, Query]:
        """The oracles that the method declared."""
        offered = offered_oracles(self.instance.problem)
        return {need: offered[need] for need in self.choice.needs if need in offered}

    @cached_property
    def prices(self) -> dict[str, float]:
        """The cost of each kind of call that those oracles count as."""
        kinds = (kind for query in self.queries.values() for kind in query.counts or ())
        return {kind: call_cost(self.instance.problem, kind) for kind in kinds}

    @cached_property
    def noises(self) -> dict[str, float]:
        """The level of each kind of noise in those oracles."""
        return {kind: level for query in self.queries.values() for kind, level in query.noise.items()}

    @property
    def run_constants(self) -> dict[str, float]:
        """The constants that depend on the run, and not on the problem alone."""
        noise = max(self.noises.values(), default=0.0)
        return {"target": self.stopping.target, "horizon": self.settings.horizon, "noise": noise}

    @property
    def records_gradient_norm(self) -> bool:
        """The gradient norm takes a gradient to measure, so it is recorded only if a theorem bounds it."""
        measures = [guarantee.measure for guarantee in self.choice.method.guarantees]
        return "gradient_norm" in measures + [lower.measure for lower in self.instance.problem.lower_bounds]

    def generators(self) -> list[Generator]:
        """Return independent random streams for the method and for the oracles."""
        return default_rng(self.seed or 0).spawn(2)

    def model(self, rng: Generator) -> Model:
        """Return the advance knowledge that the method declared, and nothing else."""
        known = knowledge(self.instance.problem, own_geometry=self.choice.uses_geometry)
        return declared_model(self.choice.needs, {**known, **self.run_constants, "rng": rng})


def jobs_for(instance: Instance, method: MethodChoice, settings: Settings, seeds: Iterable[int]) -> list[Job]:
    """Return a job for each seed, or one job with no seed if the run is deterministic or inapplicable."""
    why = why_inapplicable(method, instance.problem)
    if why is None and is_random(method, instance.problem):
        return [Job(instance, method, settings, seed) for seed in seeds]
    return [Job(instance, method, settings, why_inapplicable=why)]

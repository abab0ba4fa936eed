"""One run to be made, and what its method is given."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from numpy.random import Generator, default_rng

from optbench.catalog.method_choices import MethodChoice
from optbench.contract.derived import call_cost, offered_oracles, true_constants
from optbench.contract.geometry import Euclidean
from optbench.contract.oracle import Model
from optbench.contract.problem import Deferred, Query
from optbench.instances.instance import Instance


@dataclass(frozen=True, eq=False)
class Job:
    """A method on an instance, with a seed if either is random."""

    instance: Instance
    choice: MethodChoice
    seed: int | None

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
    def noise(self) -> float:
        """The largest of those levels."""
        return max(self.noises.values(), default=0.0)

    @property
    def needs_norm(self) -> bool:
        """Whether a theorem is about the gradient norm, which is otherwise not worth a gradient to record."""
        measures = [guarantee.measure for guarantee in self.choice.method.guarantees]
        return "gradient_norm" in measures + [lower.measure for lower in self.instance.problem.lower_bounds]

    def generators(self) -> list[Generator]:
        """Return independent streams for the method and for the oracles."""
        return default_rng(self.seed or 0).spawn(2)

    def model(self, rng: Generator) -> Model:
        """Return the advance knowledge that the method declared, and nothing else."""
        problem, judge = self.instance.problem, self.instance.judge
        known: dict[str, Any] = {
            **problem.structure,
            **true_constants(problem, own_geometry=self.choice.uses_geometry),
            "optimum": judge.f_star,
            "target": judge.target,
            "horizon": judge.settings.horizon,
            "noise": self.noise,
            "geometry": problem.geometry or Euclidean(),
            "rng": rng,
        }
        declared = {need: known[need] for need in self.choice.needs if need in known}
        declared |= {need: item.build() for need, item in declared.items() if isinstance(item, Deferred)}
        return Model(declared, start=problem.start.copy(), dimension=problem.start.size)

"""A problem built once, as two copies: one for the methods, and one for the host."""

import secrets
from dataclasses import dataclass, field, replace
from pathlib import Path

from optbench.catalog.problem_choices import ProblemChoice
from optbench.contract.arrays import Vector
from optbench.contract.derived import true_constants, true_properties
from optbench.contract.errors import InputError
from optbench.contract.messages import describe_exception
from optbench.contract.problem import Optimum, Problem
from optbench.instances.copying import Copy, independent_copy
from optbench.instances.measures import violation_of
from optbench.instances.reference import Reference
from optbench.instances.search_regions import with_search_regions
from optbench.storage.records import ProblemInfo

_NOT_COPIED = (
    "the problem cannot be copied, so the host's measuring may warm its caches and shorten the times"
)


@dataclass(frozen=True, eq=False)
class Instance:
    """A built problem.

    Attributes:
        choice: How the problem was built.
        problem: The methods' copy. The host never calls its oracles, so each run finds its caches empty.
        reference: The host's copy, with the optimum.
        content: A digest of all that the problem holds, or None if a part cannot be inspected.
        numbers: A digest of the problem's numbers alone.
        holds_processes: As in `Copy`.
        token: Identifies this instance in any process.
        folder: The working folder in which the problem was built.
        revision_of: The instance as it was built, if runs have since changed the optimum.
    """

    choice: ProblemChoice
    problem: Problem
    reference: Reference
    content: str | None
    numbers: str
    holds_processes: bool = False
    token: str = field(default_factory=secrets.token_hex)
    folder: Path = field(default_factory=Path.cwd)
    revision_of: "Instance | None" = None

    @classmethod
    def build(
        cls, choice: ProblemChoice, known: tuple[Optimum | None, Vector | None] | None = None
    ) -> "Instance":
        """Build the problem, and find its optimum and minimizer unless they are `known` already."""
        problem = choice.build()
        try:
            copy = independent_copy(problem)
        except Exception:
            copy = Copy(problem, None, "")
            problem = replace(problem, notes=(*problem.notes, _NOT_COPIED))
        own = copy.problem
        try:
            if known is None or own.reveal:
                reference = Reference.of(own.reveal([own.start]) if own.reveal else own)
            else:
                reference = Reference.as_given(
                    replace(own, optimum=known[0], minimizer=known[1]), is_stated=False
                )
        except InputError as error:
            raise InputError(f"{choice.label}: {error}") from error
        except Exception as error:
            raise InputError(f"{choice.label} cannot be measured: {describe_exception(error)}") from error
        if problem.reveal is None:
            problem = replace(problem, optimum=reference.optimum, minimizer=reference.problem.minimizer)
        return cls(
            choice, with_search_regions(problem), reference, copy.content, copy.numbers, copy.holds_processes
        )

    @property
    def original(self) -> "Instance":
        """The instance as it was built."""
        return self.revision_of or self

    def revised(self, reference: Reference) -> "Instance":
        """Return the instance with another optimum."""
        problem = replace(self.problem, optimum=reference.optimum, minimizer=reference.problem.minimizer)
        token = secrets.token_hex()
        return replace(self, problem=problem, reference=reference, token=token, revision_of=self.original)

    def info(self, reference: Reference) -> ProblemInfo:
        """Describe the problem. The reference is the instance's own, or a revealed or lowered one."""
        problem, optimum = reference.problem, reference.optimum
        notes = list(self.problem.notes)
        if "set" in problem.shape and violation_of(problem) is None:
            notes.append("feasibility is not checked: the problem gives neither violation= nor a projection")
        return ProblemInfo(
            label=self.choice.label,
            dimension=problem.start.size,
            constants=true_constants(problem),
            properties=sorted(true_properties(problem)),
            optimum=reference.f_star,
            no_optimum=optimum.value if optimum and isinstance(optimum.value, str) else None,
            optimum_kind=optimum.kind if optimum else None,
            optimum_accuracy=reference.accuracy,
            optimum_basis=optimum.basis if optimum else "",
            initial_gap=reference.initial_gap,
            scale=reference.scale,
            maximize=problem.maximize,
            notes=notes,
        )

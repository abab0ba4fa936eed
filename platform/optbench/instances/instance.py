"""A problem built once, as two copies: one for the methods, and one for the host."""

import secrets
from dataclasses import dataclass, field, replace

from optbench.catalog.problem_choices import ProblemChoice
from optbench.contract.derived import true_constants, true_properties
from optbench.contract.errors import InputError
from optbench.contract.messages import describe_exception
from optbench.contract.problem import Problem
from optbench.instances.copying import Copy, independent_copy
from optbench.instances.measures import violation_of
from optbench.instances.reference import Judge
from optbench.instances.search_regions import enclosed
from optbench.storage.records import ProblemInfo
from optbench.storage.settings import Settings

_SHARED = "it cannot be copied, so the host's measuring may warm its caches and shorten the times"


@dataclass(frozen=True, eq=False)
class Instance:
    """A built problem.

    Attributes:
        choice: How it was built.
        problem: The methods' copy. The host never calls it, so each run finds it cold and unused.
        judge: The host's copy.
        content: A digest of all that it holds, or None if something cannot be inspected.
        numbers: A digest of its numbers alone.
        token: Tells it from every other instance, in any process.
    """

    choice: ProblemChoice
    problem: Problem
    judge: Judge
    content: str | None
    numbers: str
    token: str = field(default_factory=secrets.token_hex)

    @classmethod
    def build(cls, choice: ProblemChoice, settings: Settings) -> "Instance":
        """Build the problem and settle its optimum."""
        problem = choice.build()
        try:
            copy = independent_copy(problem)
        except Exception:
            copy = Copy(problem, None, "")
            problem = replace(problem, notes=(*problem.notes, _SHARED))
        own = copy.problem
        try:
            judge = Judge.of(own.reveal([own.start]) if own.reveal else own, settings)
        except InputError as error:
            raise InputError(f"{choice.label}: {error}") from error
        except Exception as error:
            raise InputError(f"{choice.label} cannot be measured: {describe_exception(error)}") from error
        if problem.reveal is None:
            problem = replace(problem, optimum=judge.optimum, minimizer=judge.problem.minimizer)
        return cls(choice, enclosed(problem), judge, copy.content, copy.numbers)

    def facts(self, judge: Judge) -> ProblemInfo:
        """Describe the problem as a judge sees it: the instance's own, or one that was settled later."""
        problem, optimum = judge.problem, judge.optimum
        notes = list(self.problem.notes)
        if "set" in problem.shape and violation_of(problem) is None:
            notes.append("feasibility is not checked: the problem gives neither violation= nor a projection")
        return ProblemInfo(
            label=self.choice.label,
            dimension=problem.start.size,
            constants=true_constants(problem),
            properties=sorted(true_properties(problem)),
            optimum=judge.f_star,
            no_optimum=optimum.value if optimum and isinstance(optimum.value, str) else None,
            optimum_kind=optimum.kind if optimum else None,
            optimum_accuracy=judge.accuracy,
            optimum_basis=optimum.basis if optimum else "",
            initial_gap=judge.initial_gap,
            scale=judge.scale,
            maximize=problem.maximize,
            notes=notes,
        )

"""All that `bench worst-case` does, short of printing."""

import json
from dataclasses import dataclass, replace
from pathlib import Path

from optbench.catalog.method_choices import MethodChoice, choose_methods
from optbench.catalog.registry import Catalog
from optbench.contract.errors import InputError
from optbench.storage.folder import write_whole
from optbench.tools.worst_case.estimates import Estimate, Estimator
from optbench.tools.worst_case.refutation import challenges
from optbench.tools.worst_case.specification import WorstCaseSpec
from optbench.tools.worst_case.tracing import Refusal, TooManyCalls

_DEARER = "Take fewer steps, or raise --max-calls: the time grows like its fifth power."


@dataclass(frozen=True, eq=False)
class WorstCaseResult:
    """A question answered.

    Attributes:
        method: As the user named it.
        calls: K, the number of gradients that it takes.
        estimate: The answer.
        counterexample: It, or else one aimed at a guarantee on the same measure, if it refutes a guarantee.
    """

    method: MethodChoice
    calls: int
    estimate: Estimate
    counterexample: Estimate | None

    def save(self, path: Path) -> None:
        """Write the worst function as JSON."""
        question, trial = self.estimate.question, self.estimate.trial
        if trial is None:
            raise InputError(f"No function attains this worst case, so {path} was not written.")
        about = f"built by: bench worst-case {self.method.label} {' '.join(question.options())}"
        text = json.dumps(replace(trial.function, about=about).as_data()) + "\n"
        try:
            if path.exists() and not path.is_file():  # a pipe or a device, which must not be replaced
                path.write_text(text, encoding="utf-8")
            else:
                write_whole(path.resolve() if path.is_symlink() else path, text)
        except OSError as error:
            raise InputError(f"{path} cannot be written: {error.strerror}.") from None


def one_method(catalog: Catalog, text: str) -> MethodChoice:
    """Return the method that the text names, which must be neither a grid nor `all`."""
    methods = choose_methods(catalog, [text])
    if len(methods) != 1:
        raise InputError(f"{text} names {len(methods)} methods. Give one, with one value for each parameter.")
    return methods[0]


def inquire(
    method: MethodChoice, question: WorstCaseSpec, most_calls: int, timeout: float | None
) -> WorstCaseResult:
    """Find the worst case, and try to refute the method's guarantees on that measure."""
    if objection := question.objection(method):
        raise InputError(objection)
    if question.steps > most_calls:
        raise InputError(f"--steps is {question.steps}, and the limit is {most_calls}. {_DEARER}")
    try:
        estimator = Estimator(
            method, question.functions, question.steps, most_calls=most_calls, timeout=timeout
        )
        estimate = estimator.estimate(question)
        refuting = (each for each in challenges(estimator, estimate, question.measure) if each.refutations)
        return WorstCaseResult(method, estimator.calls, estimate, next(refuting, None))
    except Refusal as refusal:
        advice = f" {_DEARER}" if isinstance(refusal, TooManyCalls) else ""
        raise InputError(f"{method.label} is refused. {refusal}{advice}") from None

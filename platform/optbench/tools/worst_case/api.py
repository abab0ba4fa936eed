"""The entry point of `bench worst-case`: everything except printing."""

import json
from dataclasses import dataclass, replace
from pathlib import Path

from optbench.catalog.method_choices import MethodChoice, choose_methods
from optbench.catalog.registry import Catalog
from optbench.catalog.unknown_names import KnownNames
from optbench.contract.errors import InputError
from optbench.storage.folder import write_whole
from optbench.tools.worst_case.estimates import Estimate, Estimator
from optbench.tools.worst_case.refutation import targeted_estimates
from optbench.tools.worst_case.specification import FunctionClass, WorstCaseSpec
from optbench.tools.worst_case.tracing import Refusal, TooManyCalls

_SIZE_ADVICE = "Take fewer steps, or raise --max-calls: the time grows like the fifth power of the calls."


@dataclass(frozen=True, eq=False)
class WorstCaseResult:
    """A method's worst case, with a counterexample if a guarantee is false.

    Attributes:
        method: The method, as the user named it.
        calls: K, the number of gradients that the method evaluates.
        estimate: The worst case that was asked for.
        counterexample: The first estimate that refutes a guarantee, if any. It is `estimate` itself, or one
            that targets a guarantee on the same measure.
    """

    method: MethodChoice
    calls: int
    estimate: Estimate
    counterexample: Estimate | None

    def save(self, path: Path) -> None:
        """Write the worst function as JSON."""
        spec, run = self.estimate.spec, self.estimate.run
        if run is None:
            raise InputError(f"No function attains this worst case, so {path} was not written.")
        about = f"built by: bench worst-case {self.method.label} {' '.join(spec.options())}"
        text = json.dumps(replace(run.function, about=about).as_data()) + "\n"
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


def unknown_names(catalog: Catalog, method: MethodChoice, functions: FunctionClass) -> list[str]:
    """Return a notice for each unknown name that the method declares, as `bench compare` does."""
    names = KnownNames(catalog, [functions.example().problem()])
    return names.unknown_in_declarations(method) + names.unknown_in_bounds(method, (), ())


def find_worst_case(
    method: MethodChoice, spec: WorstCaseSpec, most_calls: int, timeout: float | None
) -> WorstCaseResult:
    """Find the worst case, and try to refute the method's guarantees on the same measure."""
    if reason := spec.why_invalid(method):
        raise InputError(reason)
    if spec.steps > most_calls:
        raise InputError(f"--steps is {spec.steps}, and the limit is {most_calls}. {_SIZE_ADVICE}")
    try:
        estimator = Estimator(method, spec.functions, spec.steps, most_calls=most_calls, timeout=timeout)
        estimate = estimator.estimate(spec)
        refuting = (
            each for each in targeted_estimates(estimator, estimate, spec.measure) if each.refutations
        )
        return WorstCaseResult(method, estimator.calls, estimate, next(refuting, None))
    except Refusal as refusal:
        advice = f" {_SIZE_ADVICE}" if isinstance(refusal, TooManyCalls) else ""
        raise InputError(f"{method.label} is refused. {refusal}{advice}") from None

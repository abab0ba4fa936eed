"""How a method is declared, and what a method yields and returns."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, Generic, Literal, ParamSpec, TypeAlias, TypeVar

from optbench.contract.arrays import Vector
from optbench.contract.guarantees import Guarantee
from optbench.contract.naming import Names, as_distributions, as_labels, as_names, paragraphs, registered_name

Needs: TypeAlias = Names | Callable[[Any], Names]
"""A method's needs: names, or a function that returns names and reads the parameters as attributes."""

ANY_SHAPE = "any"

if TYPE_CHECKING:  # a default lets `Method` stand alone in an annotation, and `typing` has none before 3.13
    import typing_extensions

    _Function_co = typing_extensions.TypeVar(
        "_Function_co", bound=Callable[..., Any], covariant=True, default=Callable[..., Any]
    )
else:
    _Function_co = TypeVar("_Function_co", covariant=True)
_Function = TypeVar("_Function", bound=Callable[..., Any])
_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class Step:
    """An iterate with named numbers, such as a step size. They are recorded, and guarantees may read them."""

    __slots__ = ("numbers", "point")

    def __init__(self, point: Vector, /, **numbers: float) -> None:
        self.point = point
        self.numbers = numbers


@dataclass(frozen=True, eq=False)
class Certificate:
    """Returned by a method to prove that the problem has no solution. The problem verifies the witness."""

    claim: Literal["infeasible", "unbounded"]
    witness: Vector


@dataclass(frozen=True, eq=False)
class Method(Generic[_Function_co]):
    """A function with its declarations; see `method`. Call it like the function, to build on the method."""

    function: _Function_co
    name: str
    needs: Needs
    guarantees: tuple[Guarantee, ...]
    handles: frozenset[str]
    requires: frozenset[str]
    traits: frozenset[str]
    max_dimension: int | None
    featured: bool
    packages: tuple[str, ...] = ()

    def __call__(
        self: "Method[Callable[_Arguments, _Result]]",
        /,
        *arguments: _Arguments.args,
        **parameters: _Arguments.kwargs,
    ) -> _Result:
        """Call the function."""
        return self.function(*arguments, **parameters)

    @property
    def summary(self) -> str:
        """The first paragraph of the docstring."""
        return paragraphs(self.function)[0]

    @property
    def owns_loop(self) -> bool:
        """Whether the function passes its iterates to a third argument, `report`, and does not yield."""
        return _positional_count(self.function) == 3

    def needs_with(self, parameters: Mapping[str, object]) -> tuple[str, ...]:
        """Return the needs of the variant that the parameters select."""
        return as_names(self.needs(SimpleNamespace(**parameters)) if callable(self.needs) else self.needs)


def method(
    *,
    needs: Needs,
    guarantee: Guarantee | Iterable[Guarantee] = (),
    handles: Names = (),
    requires: Names = (),
    traits: Names = (),
    max_dimension: int | None = None,
    featured: bool = False,
    name: str | None = None,
    packages: Names = (),
) -> Callable[[_Function], Method[_Function]]:
    """Define a method by decorating a generator `f(oracle, model)` or a function `f(oracle, model, report)`.

    Once per iteration the function yields, or passes to `report`, the point that it would return if stopped
    now. That iterate may be wrapped in a `Step`. The function may end by returning a sentence that gives the
    reason, or a `Certificate`. Its keyword-only arguments are the method's parameters.

    Args:
        needs: The oracles, constants and structure that the method uses. The method is given nothing else.
        guarantee: One theorem or several.
        handles: The shapes of problem that the method accepts besides unconstrained ones, such as "set" and
            "composite". Use "any" for a method that reads a description of the whole problem.
        requires: Properties without which the method cannot run, such as "quadratic" or "strongly-convex".
        traits: The classes that the method belongs to, which decide the lower bounds that apply to it. See
            `LowerBound`.
        max_dimension: The largest dimension at which the method fits in memory and can finish a step.
        featured: Whether the method runs when the user names no method.
        name: By default the function's name, with dashes for underscores.
        packages: The distributions that the method uses, such as a wrapped solver. Without them it is
            skipped. Their versions are stored with each run, and a new version makes the run again.
    """
    guarantees = (guarantee,) if isinstance(guarantee, Guarantee) or callable(guarantee) else tuple(guarantee)
    theorems = tuple(item for item in guarantees if isinstance(item, Guarantee))
    if len(theorems) < len(guarantees):
        raise TypeError("guarantee= takes a Guarantee or several: wrap the bound as Guarantee(bound)")

    def decorate(function: _Function) -> Method[_Function]:
        count = _positional_count(function)
        if count != 2 and (count != 3 or inspect.isgeneratorfunction(function)):
            raise TypeError(
                "a method is a generator of (oracle, model) or a plain function of (oracle, model, report); "
                "put its parameters after a bare *"
            )
        return Method(
            function,
            registered_name(function, name),
            needs if callable(needs) else as_names(needs),
            theorems,
            as_labels(handles),
            as_labels(requires),
            as_labels(traits),
            max_dimension,
            featured,
            as_distributions(packages),
        )

    return decorate


def _positional_count(function: Callable[..., Any]) -> int:
    arguments = inspect.signature(function).parameters.values()
    return sum(item.kind in (item.POSITIONAL_ONLY, item.POSITIONAL_OR_KEYWORD) for item in arguments)

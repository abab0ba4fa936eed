"""What a plugin registers besides methods: problems, modifiers, file formats and suites."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, overload

from optbench.contract.naming import Names, as_distributions, paragraphs, registered_name
from optbench.contract.problem import Problem


@dataclass(frozen=True, eq=False)
class _Builder:
    function: Callable[..., Problem]
    name: str
    packages: tuple[str, ...] = ()

    def __call__(self, *arguments: Any, **parameters: Any) -> Problem:
        return self.function(*arguments, **parameters)

    @property
    def summary(self) -> str:
        """The first paragraph of the docstring."""
        return paragraphs(self.function)[0]


class ProblemDefinition(_Builder):
    """A named function that builds a `Problem`; see `problem`. Call it like the function."""


class Modifier(_Builder):
    """A named function that changes any `Problem`; see `modifier`. Call it like the function."""


@overload
def problem(function: Callable[..., Problem], /) -> ProblemDefinition: ...
@overload
def problem(
    *, name: str | None = None, packages: Names = ()
) -> Callable[[Callable[..., Problem]], ProblemDefinition]: ...
def problem(
    function: Callable[..., Problem] | None = None, /, *, name: str | None = None, packages: Names = ()
) -> ProblemDefinition | Callable[[Callable[..., Problem]], ProblemDefinition]:
    """Define a problem by decorating a function that returns a `Problem`.

    The problem's name is the function's name, with dashes for underscores. The function's keyword-only
    arguments are the problem's parameters. Three parameters are special. `data` receives the path of a file
    that the user gives in place of a problem name. `horizon` and `tol` receive the comparison's
    `--iterations` and `--tol`, unless the user sets them on the problem.

    `packages` names the distributions that the problem uses, as for `method`.
    """

    def decorate(function: Callable[..., Problem]) -> ProblemDefinition:
        return ProblemDefinition(function, registered_name(function, name), as_distributions(packages))

    return decorate if function is None else decorate(function)


def modifier(function: Callable[..., Problem], /) -> Modifier:
    """Define a modifier by decorating a function `f(problem, *, parameters)` that returns a new `Problem`.

    Every problem accepts the modifier's parameters. If a problem has a parameter of the same name, the
    problem receives the value. A modifier is applied when at least one of its parameters is given. Several
    modifiers are applied in the order in which they were registered.
    """
    return Modifier(function, registered_name(function, None))


@dataclass(frozen=True)
class FileFormat:
    """Chooses the problem for a file given in place of a problem name. The problem gets the file as `data`.

    Attributes:
        name: The format's usual name, such as "LIBSVM".
        recognize: Takes the file and the parameters typed after it. Returns the name of a problem, or None if
            the file has another format. Raises `InputError` for a damaged file of this format.
    """

    name: str
    recognize: Callable[[Path, Mapping[str, str]], str | None]


@dataclass(frozen=True)
class Suite:
    """A named list of problems.

    Attributes:
        name: The name that the user types in place of the problems.
        summary: One sentence that describes the suite.
        problems: The problems with their parameters, written as on the command line.
        methods: Maps an entry of `problems` to the methods to run on it in place of the featured ones.
    """

    name: str
    summary: str
    problems: Sequence[str]
    methods: Mapping[str, Sequence[str]] = field(default_factory=dict)

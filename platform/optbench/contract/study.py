"""How a study is declared. A study is a published claim, with the runs that test the claim."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from optbench.contract.naming import paragraphs, registered_name


@dataclass(frozen=True, eq=False)
class Study:
    """A function with its declarations; see `study`."""

    function: Callable[..., Iterable[Any]]
    name: str
    source: str
    reduced: str

    @property
    def summary(self) -> str:
        """The first paragraph of the docstring, which states the claim."""
        return paragraphs(self.function)[0]


def study(
    *, source: str, reduced: str = "", name: str | None = None
) -> Callable[[Callable[..., Iterable[Any]]], Study]:
    """Define a study by decorating a function that yields the `Claim`s of `optbench.kit.studies`.

    The function only declares the runs, and the host executes them afterwards. The first paragraph of the
    function's docstring states the claim.

    Args:
        source: Where the claim is published.
        reduced: What the study leaves out unless `--full` is given. If this is set, the function takes the
            argument `full`.
        name: By default the function's name, with dashes for underscores.
    """
    return lambda function: Study(function, registered_name(function, name), source, reduced)

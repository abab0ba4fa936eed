"""What a user says about a file of samples. Each field is a parameter of every problem on samples."""

from collections.abc import Mapping
from dataclasses import Field, dataclass, field, fields
from typing import Annotated, Any, Literal, get_args

from annotated_types import Ge

from optbench import InputError
from optbench_problems.formats.numerals import Mark

_TEXT_TABLES = ("CSV files", "workbooks")
_TABLES = (*_TEXT_TABLES, "Parquet files")
_ALL = (*_TABLES, "arrays")


def _parameter(applies_to: tuple[str, ...], help_text: str) -> Any:
    return field(default=None, metadata={"applies_to": applies_to, "help": help_text})


@dataclass(frozen=True)
class Layout:
    """Which parts of a file are the features and the targets, and the answers to what the file leaves open.

    A column is given by its name or its number. + joins several columns, and 2-5 is a range of numbers.
    """

    target: str | None = _parameter(
        _ALL, "The column or array to predict; by default the one named y, target or label, else the last."
    )
    columns: str | None = _parameter(
        _ALL, "The features, as names or numbers joined by +; by default all other columns."
    )
    ignore: str | None = _parameter(_ALL, "Columns to leave out.")
    header: Annotated[int, Ge(0)] | None = _parameter(
        _TEXT_TABLES, "The line of the header, or 0 for none, where the file leaves a doubt."
    )
    decimal: Mark | None = _parameter(_TABLES, "The decimal mark, where the file leaves a doubt.")
    incomplete: Literal["refuse", "drop"] | None = _parameter(
        _ALL, "drop leaves out the rows with a missing value, which are otherwise refused."
    )
    categorical: Literal["refuse", "one-hot"] | None = _parameter(
        _TABLES, "one-hot gives a column of text one 0/1 feature for each value; text is otherwise refused."
    )
    hash_rows: Literal["drop", "keep"] | None = _parameter(
        _TEXT_TABLES, "Whether to drop or keep the rows that start with # but look like samples."
    )
    totals: Literal["drop", "keep"] | None = _parameter(
        _TABLES, "Whether to drop or keep the rows that look like totals of the others."
    )
    sheet: str | None = _parameter(
        ("workbooks",), "The sheet of a workbook, by name or number; by default the first with a table."
    )
    matrix: str | None = _parameter(
        ("arrays",), "The array of features in a .npz or .mat file; by default X, A or the only matrix."
    )

    @classmethod
    def from_text(cls, parameters: Mapping[str, str]) -> "Layout":
        """Return the layout among parameters as they are typed, before a problem is chosen."""
        given: dict[str, Any] = {}
        for name, text in parameters.items():
            if (key := name.replace("-", "_")) in PARAMETERS and text.lower() != "none":
                given[key] = _from_text(key, text)
        return cls(**given)

    def given(self) -> list[str]:
        """Return the fields that the user has set."""
        return [name for name in PARAMETERS if getattr(self, name) is not None]

    def check_applies(self, kind: str, subject: str) -> None:
        """Refuse a parameter that means nothing for this kind of file. `subject` ends the message."""
        for name in self.given():
            *others, last = kinds = PARAMETERS[name].metadata["applies_to"]
            if kind not in kinds:
                listed = f"{', '.join(others)} and {last}" if others else last
                raise InputError(f"{name.replace('_', '-')}= applies to {listed}, but {subject}")


PARAMETERS: dict[str, Field[Any]] = {item.name: item for item in fields(Layout)}


def _from_text(name: str, text: str) -> str | int:
    if name == "header":
        if not (text.isdecimal() and len(text) < 10):
            raise InputError(f"header must be the number of a line, or 0 for none, not {text!r}")
        return int(text)
    if not (choices := get_args(get_args(PARAMETERS[name].type)[0])):
        return text
    if text.lower() not in choices:
        raise InputError(f"{name.replace('_', '-')} must be {' or '.join(choices)}, not {text!r}")
    return text.lower()

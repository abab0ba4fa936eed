import json

import numpy as np
import pytest

from optbench import Optimum
from optbench.contract.messages import counted, describe_exception, sentence, suggestion

NAMES = ["fista", "heavy-ball", "accelerated-proximal-gradient"]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("FISTA", "fista"), ("heavy_bal", "heavy-ball"), ("prox", "accelerated-proximal-gradient")],
)
def test_a_suggestion_ignores_case_and_underscores_and_finds_a_part_of_a_name(typed, meant):
    assert suggestion(typed, NAMES) == f"Did you mean {meant!r}?"


def test_with_no_near_name_up_to_twelve_names_are_listed():
    assert suggestion("z", "bab") == "Choose from: a, b."
    assert suggestion("z", "abcdefghijkl", "See the list.").endswith("k, l.")
    assert suggestion("z", "abcdefghijklm", "See the list.") == "See the list."
    assert suggestion("z", [], "See the list.") == "See the list."


def test_only_one_is_singular():
    assert [counted(number, "run") for number in (0, 1, 2, 1000)] == [
        "0 runs",
        "1 run",
        "2 runs",
        "1,000 runs",
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (" the step\n   vanished ", "The step vanished."),
        ("is L right?", "Is L right?"),
        ("Done.", "Done."),
        ("x left the set", "x left the set."),
        ("λ is negative", "λ is negative."),
        ("max_steps was reached", "max_steps was reached."),
    ],
)
def test_a_sentence_is_capitalized_unless_it_starts_with_a_symbol(text, expected):
    assert sentence(text) == expected


def test_an_exception_is_put_on_one_line():
    assert describe_exception(ValueError("two\n  lines")) == "ValueError: two lines"
    assert describe_exception(MemoryError()) == "MemoryError"


@pytest.mark.parametrize(
    "failing",
    [
        "1 / 0",
        "np.linalg.inv(np.zeros((2, 2)))",
        "json.loads('')",
        "Optimum(0, accuracy=-1)",
    ],
    ids=["user", "numpy", "standard-library", "host"],
)
def test_an_exception_is_located_at_the_innermost_line_of_the_users_code(failing):
    code = compile(f"def inner():\n    {failing}\ninner()", "mine.py", "exec")
    with pytest.raises((ZeroDivisionError, ValueError, np.linalg.LinAlgError)) as raised:
        exec(code, {"np": np, "json": json, "Optimum": Optimum})
    assert describe_exception(raised.value).endswith(" (mine.py, line 2)")

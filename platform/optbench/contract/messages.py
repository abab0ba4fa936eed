"""Parts of messages: "did you mean" suggestions, counts, sentences, and exceptions on one line."""

import difflib
import sysconfig
import traceback
from collections.abc import Iterable
from pathlib import Path

_MAX_LISTED_NAMES = 12
_LIBRARY_FOLDERS = (Path(__file__).parents[1], Path(sysconfig.get_path("stdlib")))


def suggestion(name: str, known: Iterable[str], otherwise: str = "") -> str:
    """Return a sentence that suggests the nearest known name.

    If no name is near, the sentence lists all the known names. If they are too many, return `otherwise`.
    """
    names = sorted(set(known))
    spelled = name.lower().replace("_", "-")
    nearest = difflib.get_close_matches(spelled, names, n=1) or [item for item in names if spelled in item]
    if nearest:
        return f"Did you mean {nearest[0]!r}?"
    if 0 < len(names) <= _MAX_LISTED_NAMES:
        return f"Choose from: {', '.join(names)}."
    return otherwise


def counted(number: int, noun: str) -> str:
    """Return a number with its noun, as in "1 run" and "1,000 runs"."""
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def sentence(text: str) -> str:
    """Return the text on one line, with a capital and a full stop. A leading symbol keeps its case."""
    text = " ".join(text.split())
    first = text.partition(" ")[0]
    if first.isalpha() and first.isascii() and len(first) > 1:
        text = text[0].upper() + text[1:]
    return text if text.endswith((".", "?", "!")) else f"{text}."


def describe_exception(error: BaseException) -> str:
    """Return an exception on one line, with the innermost location in the user's or a plugin's code."""
    if isinstance(error, SyntaxError) and error.filename:
        return f"SyntaxError: {error.msg} ({error.filename}, line {error.lineno})"
    message = " ".join(str(error).split())
    text = f"{type(error).__name__}: {message}" if message else type(error).__name__
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if _is_user_or_plugin_code(frame.filename)
    ]
    return f"{text} ({frames[-1].filename}, line {frames[-1].lineno})" if frames else text


def _is_user_or_plugin_code(filename: str) -> bool:
    path = Path(filename)
    if filename.startswith("<frozen") or {"numpy", "scipy", "pluggy"} & set(path.parts[:-1]):
        return False
    host, standard = (path.is_relative_to(folder) for folder in _LIBRARY_FOLDERS)
    return not host and (not standard or "site-packages" in path.parts)

"""The lines of an MPS file, cut into sections and fields."""

import re
from collections.abc import Callable, Iterator

from optbench_problems.formats.program_file import Fault

_SECTIONS = frozenset({"ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX", "ENDATA"})
_WITH_ARGUMENT = frozenset({"NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "QSECTION"})
_UNSUPPORTED = frozenset(
    {"QCMATRIX", "CSECTION", "SOS", "SETS", "INDICATORS", "GENCONS", "PWLOBJ", "LAZYCONS", "USERCUTS"}
)
# The fields begin in columns 2, 5, 15, 25, 40 and 50. A number may run on into the gap after it.
_FIXED = re.compile(r" (.{2}) (.{8})  (.{8})  (.{14}) (.{8})  (.{23}).*")
_CARD_WIDTH = 72
_FIXED_COMMENTS = (14, 39)  # a $ at the start of the third or the fifth field begins a comment
_AFTER_END = frozenset({"NAME", "QUADOBJ", "QMATRIX", "QSECTION", "ENDATA"})
_MAXIMUM = re.compile(
    r"maximi[sz]|(?:sense|direction|objective)\W*max|\bmax\W+problem|^\W*max(?:imum)?\W*$", re.IGNORECASE
)


class Records:
    """The section and the fields of each line that holds data.

    Attributes:
        line: The number of the line that was read last.
        sense_comment: The first comment that speaks of a maximum.
        has_appendix: Whether a quadratic section follows an ENDATA, as if two files had been joined.
    """

    def __init__(self, text: str, is_name: Callable[[str], bool], *, fixed: bool) -> None:
        self._lines = text.rstrip().split("\n")
        self._is_name = is_name
        self._fixed = fixed
        self.line = 0
        self.sense_comment: str | None = None
        self.has_appendix = False

    def __iter__(self) -> Iterator[tuple[str, list[str]]]:
        section, ended = "", False
        for number, text in enumerate(self._lines, 1):
            self.line = number
            words = text.split()
            if not words or text[0] in "*#" or words[0] in ("*", "$"):
                if self.sense_comment is None and _MAXIMUM.search(text):
                    self.sense_comment = " ".join(words)[:60]
                continue
            if "$" in text:
                words = self._without_comment(text, words, section)
            if _is_header(text, words, section):
                section = _next_section(words[0].upper(), ended=ended)
                self.has_appendix |= ended and section.startswith("Q")
                ended |= section == "ENDATA"
                if words[1:]:
                    yield f"{section} header", words[1:]
            elif section != "ENDATA":
                fixed = self._fixed and section in _SECTIONS | {"QSECTION"} and "'MARKER'" not in words
                yield section, self._fixed_fields(text, section) if fixed else words
        if section != "ENDATA":
            raise Fault("the file ends without ENDATA, so it may be truncated")

    def _without_comment(self, text: str, words: list[str], section: str) -> list[str]:
        """A word that begins with $ begins a comment, unless it is a name or declares one."""
        is_keyword = not text[0].isspace() and words[0].upper() in _SECTIONS
        first = 1 if is_keyword or section == "OBJSENSE" else 2
        for k, word in enumerate(words):
            if word == "$" or (k >= first and self._begins_comment(word, section)):
                return words[:k]
        return words

    def _begins_comment(self, field: str, section: str) -> bool:
        return field.startswith("$") and (section == "ROWS" or not self._is_name(field))

    def _fixed_fields(self, text: str, section: str) -> list[str]:
        for start in _FIXED_COMMENTS:
            if self._begins_comment(text[start : start + 8].rstrip(), section):
                text = text[:start]
        card = _FIXED.fullmatch(text.ljust(_CARD_WIDTH))
        if card is None:
            raise Fault("the fields are not in the fixed columns that names with spaces need")
        return [field.strip() for field in card.groups() if not field.isspace()]


def _is_header(text: str, words: list[str], section: str) -> bool:
    """Tell a header from data, which free files need not indent and which may be named RHS or NAME."""
    keyword = words[0].upper()
    if len(words) == 1 or not section:
        return keyword in _SECTIONS | _WITH_ARGUMENT | _UNSUPPORTED
    if keyword == "NAME":
        return section.startswith("OBJ") or (section == "ENDATA" and text.startswith("NAME"))
    return not text[0].isspace() and keyword in _WITH_ARGUMENT | _UNSUPPORTED


def _next_section(keyword: str, *, ended: bool) -> str:
    if keyword in _UNSUPPORTED:
        raise Fault(f"the section {keyword} is not supported: only linear and quadratic programs are")
    if ended and keyword not in _AFTER_END:
        raise Fault(f"the section {keyword} comes after ENDATA, where only the quadratic objective may")
    return "OBJSENSE" if keyword == "OBJSENS" else keyword

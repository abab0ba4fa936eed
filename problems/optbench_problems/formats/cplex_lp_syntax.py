"""Check the text of a CPLEX LP file, and write it again in the plain form that HiGHS reads exactly.

Left to itself, HiGHS names no line for a fault, drops small coefficients and a constant on the left of a row,
reads `x y` as a sum, and refuses the names `x[1]` and the ranges `1 <= x + y <= 2` of common writers.
"""

import math
import re
from collections.abc import Callable

from optbench_problems.formats.program_file import INFINITY, Fault

# HiGHS drops matrix entries up to 1e-9. They are handed over times this power of two, which loses no digit.
SCALE = 2.0**900
_SMALLEST = 1e-270  # is above 1e-9 once scaled, while INFINITY stays finite

_NUMBER = r"(?>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
_LETTER = r"""(?:[^\W²³]|[!"#$%&()/,.;?@`'{}|~])"""
_NAME = rf"(?![0-9,/]|\.[0-9]){_LETTER}++(?:\[[^\s\[\]]*+\]{_LETTER}*+)*+"
_SIGNS = r"(?:[+-]\s*+)*+"
_LIMIT = rf"{_SIGNS}(?:{_NUMBER}|(?i:inf(?:inity)?))(?!{_LETTER})"
_RELATION = r"(?><=|=<|>=|=>|==|[<>=])"


def _token(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\s*+(?:{pattern})")


SENSE = _token(r"(?i:(max|min)(?:imi[sz]e|imum)?)(?![^\s:+\[-])(?:[ \t]*:)?")
_SECTION = _token(
    r"(?i:(?P<rows>(?:subject[ \t]+to|such[ \t]+that)(?:[ \t]*:)?|s\.t\.?|st\.?)|(?P<bounds>bounds?)"
    r"|(?P<other>sos[12]?|lazy[ \t]+constraints|user[ \t]+cuts|general[ \t]+constraints?|gencons|pwl(?:obj)?)"
    r"|(?P<integer>gen(?:erals?)?|int(?:egers?)?)|(?P<binary>bin(?:ary|aries)?)"
    r"|(?P<semi>semi-continuous|semi-integers?|semis?)|(?P<end>end))(?!\S)(?![ \t]*(?:[:<>=]|(?i:free)\s))"
)
_SEVERAL_OBJECTIVES = re.compile(r"[ \t]+multi-objectives", re.I)
_LABEL = _token(r"[^\s:<>=]++[ \t]*:")
_TERM = _token(rf"({_SIGNS})(?:({_NUMBER})\s*+)?({_NAME})(?![ \t]*:)")
_CONSTANT = _token(rf"({_SIGNS})({_NUMBER})")
_OPENING_BRACKET = _token(rf"({_SIGNS})\[")
_PRODUCT = _token(rf"({_SIGNS})(?:({_NUMBER})\s*+)?({_NAME})\s*+(?:\^\s*2(?![\w.])|\*\s*({_NAME}))")
_CLOSING_BRACKET = _token(r"\]\s*/\s*2(?:\.0*)?(?![\w.])")
_LEFT_LIMIT = _token(rf"({_LIMIT})\s*({_RELATION})(?![ \t]*{_LIMIT}[ \t]*\n)")
_RIGHT_LIMIT = _token(rf"({_RELATION})\s*({_LIMIT})")
_VARIABLE = _token(f"({_NAME})")
_FREE = re.compile(r"[ \t]+free(?!\S)", re.I)
_LINE_END = re.compile(r"[ \t]*\n")
_BLANK = re.compile(r"\s*")
_UNSUPPORTED = {
    "an indicator constraint": re.compile(r"->"),
    "an SOS constraint": re.compile(r"\bS[12]\s*::", re.I),
}
# Gurobi, HiGHS and PuLP put spaces between all words, and write names that the format forbids, as 3A or a-b.
_SPACING_WRITER = re.compile(r"(?:\\.*\n)?\\ LP format - for model|\\ File written by HiGHS|\\\* \S+ \*\\\n")
_BAD_NAME = "a name may not begin with a digit or hold + or -; rename the variable, or save the model as MPS"
_TRUNCATED = "the file ends without End, so it may be truncated"
_ONLY = "is not supported: only linear and quadratic programs with linear constraints are"


class CheckedText:
    """The statements of a file, with the variables renamed by their numbers.

    Attributes:
        maximize: The sense of the objective.
        binary: The numbers of the binary variables. HiGHS is not told of discrete variables.
        semicontinuous: Likewise.
        discrete_line: The first line that lists an integer, binary or semicontinuous variable.
        quadratic_line: The line on which the quadratic part of the objective begins.
    """

    def __init__(self, text: str) -> None:
        self._text = re.sub(r"\\.*", "", text).rstrip() + "\n"
        self._position = 0
        self._has_spaces = bool(_SPACING_WRITER.match(text))
        self._columns: dict[str, int] = {}
        self._costs: dict[int, float] = {}
        self._other_terms: list[str] = []
        self._rows: list[str] = []
        self._bounds: list[str] = []
        self.maximize = False
        self.binary: list[int] = []
        self.semicontinuous: list[int] = []
        self.discrete_line: int | None = None
        self.quadratic_line: int | None = None

    @property
    def line(self) -> int:
        """The number of the line that is being read."""
        return self._text.count("\n", 0, min(self._next_word(), len(self._text) - 1)) + 1

    def read(self) -> None:
        """Take in every statement, or raise `Fault` at the first bad one."""
        if not (sense := self._take(SENSE)):
            raise self._unexpected("Minimize or Maximize, with which a CPLEX LP file begins")
        self.maximize = sense[1].lower() == "max"
        if self._take(_SEVERAL_OBJECTIVES):
            raise self._fault_behind(f"a list of several objectives {_ONLY}")
        self._read_objective()
        readers: dict[str | None, Callable[[], object]] = {
            "rows": self._read_row,
            "bounds": self._read_bound,
            "integer": self._read_discrete,
            "binary": lambda: self.binary.append(self._read_discrete()),
            "semi": lambda: self.semicontinuous.append(self._read_discrete()),
        }
        while (header := self._header()) and header.lastgroup != "end":
            self._position = header.end()
            while not self._header():
                if header.lastgroup == "other":
                    raise Fault(f"the section {header['other']} {_ONLY}")
                readers[header.lastgroup]()
        if not header:
            raise self._unexpected("a term that begins with + or -, or a section such as Subject To")
        self._position = header.end()
        if self._next_word() < len(self._text):
            raise Fault(f"{self._shown()} comes after End")
        if not self._columns:
            raise Fault("the file has no variables")

    def for_highs(self) -> str:
        """Return the text. Its objective names every variable, so that HiGHS numbers them as here."""
        costs = [f"{self._costs.get(j, 0.0):+} x{j}" for j in range(len(self._columns))]
        rows = [f"r{i}: {row}" for i, row in enumerate(self._rows)]
        return "\n".join(
            ["min", "f:", *costs, *self._other_terms, "st", *rows, "bounds", *self._bounds, "end"]
        )

    def _read_objective(self) -> None:
        self._take(_LABEL)
        products: dict[tuple[int, int], float] = {}
        constant, first = 0.0, True
        while not self._header():
            if bracket := self._take_term(_OPENING_BRACKET, first):
                self.quadratic_line = self.quadratic_line or self.line
                self._read_products(products, _signed(bracket[1], 1.0))
            elif (term := _TERM.match(self._text, self._position)) and not self._header(term.start(3)):
                if not self._read_term(self._costs, first):
                    break
            elif number := self._take_term(_CONSTANT, first):
                constant += _signed(number[1], float(number[2]))
            else:
                break
            first = False
        self._check_sizes([constant, *self._costs.values(), *products.values()])
        squares = [f"{q * SCALE:+} x{i} * x{j}" for (i, j), q in products.items() if q]
        self._other_terms = [*(["+ [", *squares, "] / 2"] if squares else []), f"{constant:+}"]

    def _read_products(self, products: dict[tuple[int, int], float], sign: float) -> None:
        first = True
        while term := self._take_term(_PRODUCT, first):
            i, j = sorted((self._column(term[3]), self._column(term[4] or term[3])))
            products[i, j] = products.get((i, j), 0.0) + sign * _signed(term[1], float(term[2] or 1))
            first = False
        if not self._take(_CLOSING_BRACKET):
            raise self._unexpected("a term such as + 3 x ^ 2 or - x * y, or the closing ] / 2")

    def _read_row(self) -> None:
        self._take(_LABEL)
        left = self._take(_LEFT_LIMIT)
        entries: dict[int, float] = {}
        while self._read_term(entries, first=not entries):
            pass
        if _OPENING_BRACKET.match(self._text, self._position):
            raise Fault(f"a quadratic constraint {_ONLY}")
        if not entries and (zero := _CONSTANT.match(self._text, self._position)) and not float(zero[2]):
            self._position = zero.end()  # a row without entries, written as 0 <= 1
        right = self._take(_RIGHT_LIMIT)
        if not right and not (left and entries):
            raise self._unexpected("a term such as + 3 x, or <=, >= or = and then the row's only constant")
        # Otherwise `x >= 2 y` would end at 2, and y would begin the next row.
        if not (_LINE_END.match(self._text, self._position) or _LABEL.match(self._text, self._position)):
            raise self._unexpected("the end of the line, since the right side is one number")
        self._check_sizes(list(entries.values()))
        terms = " ".join([f"{a * SCALE:+} x{j}" for j, a in entries.items() if a])
        self._rows += [f"{terms} {limit}" for limit in self._limits(left, right)]

    def _read_bound(self) -> None:
        left = self._take(_LEFT_LIMIT)
        if not (name := self._take(_VARIABLE)):
            raise self._unexpected("a bound such as 0 <= x <= 4, x >= -inf or x free")
        j = self._column(name[1])
        if not left and self._take(_FREE):
            self._bounds.append(f"x{j} free")
            return
        right = None if left and _LINE_END.match(self._text, self._position) else self._take(_RIGHT_LIMIT)
        if not (left or right) or not _LINE_END.match(self._text, self._position):
            raise self._unexpected("one bound on a line, such as 0 <= x <= 4, x >= -inf or x free")
        self._bounds += [f"x{j} {limit}" for limit in self._limits(left, right)]

    def _read_discrete(self) -> int:
        self.discrete_line = self.discrete_line or self.line
        if not (name := self._take(_VARIABLE)):
            raise self._unexpected("the name of a variable")
        return self._column(name[1])

    def _read_term(self, entries: dict[int, float], first: bool) -> bool:
        if term := self._take_term(_TERM, first):
            j = self._column(term[3])
            entries[j] = entries.get(j, 0.0) + _signed(term[1], float(term[2] or 1))
        return term is not None

    def _limits(self, left: re.Match[str] | None, right: re.Match[str] | None) -> list[str]:
        """Return each side of a row or a bound as a relation and a number that follow the variables."""
        sides = [(_relation(left[2].translate({ord("<"): ">", ord(">"): "<"})), left[1])] if left else []
        if right:
            sides.append((_relation(right[1]), right[2]))
        if len(sides) == 2 and {relation for relation, _ in sides} != {"<=", ">="}:
            raise self._fault_behind("a range needs <= on both sides, or >= on both sides")
        limits = [(relation, _extended(word)) for relation, word in sides]
        for relation, value in limits:
            if math.isinf(value) and relation != ("<=" if value > 0 else ">="):
                raise self._fault_behind(f"no number is {relation} {value}; {INFINITY:g} counts as infinite")
        if len(limits) == 2 and limits[0][1] == limits[1][1]:
            return [f"= {limits[0][1]}"]
        return [f"{relation} {value}" for relation, value in limits]

    def _check_sizes(self, coefficients: list[float]) -> None:
        for a in coefficients:
            if a and not _SMALLEST <= abs(a) < INFINITY:
                raise self._fault_behind(
                    f"the coefficient {a:g} is out of range: its size must be from {_SMALLEST:g} to below "
                    f"{INFINITY:g}, which counts as infinite"
                )

    def _column(self, name: str) -> int:
        if name not in self._columns:
            if name.lower() in ("inf", "infinity", "nan"):
                raise self._fault_behind(f"{name!r} is neither a variable nor a finite number")
            if name.startswith("(") and ")" not in name:
                raise self._fault_behind(f"{name[:60]!r} is not a name, and parentheses do not group terms")
            self._columns[name] = len(self._columns)
        return self._columns[name]

    def _header(self, position: int | None = None) -> re.Match[str] | None:
        """Return the keyword that begins a section here. The end of the text must come after End."""
        start = self._next_word() if position is None else position
        if start == len(self._text):
            raise Fault(_TRUNCATED)
        header = _SECTION.match(self._text, start)
        if not header or (indent := self._text[self._text.rfind("\n", 0, start) + 1 : start]).strip():
            return None
        if header[0] in self._columns and not indent:
            raise Fault(f"{header[0]!r} could be a variable or begin a section; rename the variable")
        return None if header[0] in self._columns else header

    def _take(self, token: re.Pattern[str]) -> re.Match[str] | None:
        if found := token.match(self._text, self._position):
            self._position = found.end()
        return found

    def _take_term(self, token: re.Pattern[str], first: bool) -> re.Match[str] | None:
        """Only the first term of a sum may lack a sign."""
        found = token.match(self._text, self._position)
        if not found or not (first or found[1]):
            return None
        if self._has_spaces and token in (_TERM, _PRODUCT):
            self._check_spaces(found)
        self._position = found.end()
        return found

    def _check_spaces(self, term: re.Match[str]) -> None:
        if term.end(2) == term.start(3) or self._text[term.end()] in "+-":
            raise Fault(f"{self._shown()} lacks a space, or has a bad name: {_BAD_NAME}")

    def _next_word(self) -> int:
        blank = _BLANK.match(self._text, self._position)
        return blank.end() if blank else self._position

    def _shown(self) -> str:
        start = self._next_word()
        return repr(self._text[start : start + 40].partition("\n")[0])

    def _unexpected(self, expected: str) -> Fault:
        start = self._next_word()
        is_last_line = self._text.find("\n", start, -1) < 0
        if is_last_line and not self._text.lower().endswith("end\n"):
            return Fault(_TRUNCATED)
        start = min(start, len(self._text) - 1)
        line = self._text[self._text.rfind("\n", 0, start) + 1 : self._text.index("\n", start)]
        for name, pattern in _UNSUPPORTED.items():
            if pattern.search(line):
                return Fault(f"{name} {_ONLY}")
        hint = f"; {_BAD_NAME}" if self._has_spaces else ""
        return Fault(f"expected {expected}, not {self._shown()}{hint}")

    def _fault_behind(self, reason: str) -> Fault:
        """Return a fault in the word that was just read, whose line may be over."""
        self._position -= 1
        return Fault(reason)


def _signed(signs: str, size: float) -> float:
    return -size if signs.count("-") % 2 else size


def _relation(word: str) -> str:
    if "<" in word:
        return "<="
    return ">=" if ">" in word else "="


def _extended(word: str) -> float:
    digits = re.sub(r"^[\s+-]*", "", word)
    size = float(digits)
    return _signed(word.removesuffix(digits), size if size < INFINITY else math.inf)

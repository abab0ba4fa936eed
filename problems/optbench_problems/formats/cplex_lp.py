"""CPLEX LP files of linear and quadratic programs. HiGHS reads them once their syntax is checked."""

import re
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from optbench import FileFormat, InputError
from optbench_problems.formats.caching import parsed_once
from optbench_problems.formats.cplex_lp_syntax import SCALE, SENSE, CheckedText
from optbench_problems.formats.program_file import Fault, ProgramFile
from optbench_problems.formats.text import SIZE_LIMIT, read_opening, read_pieces, read_text
from optbench_problems.numerics.matrices import read_only

_SUFFIX = re.compile(r"\.lp(?:\.(?:gz|bz2|xz))?$", re.I)
_LATER_SECTION = re.compile(
    r"^[ \t]*(?:subject[ \t]+to\b|(?:such that|s\.t\.|st|bounds|end)\s*$)", re.I | re.M
)
_GLPK_CONSTANT = re.compile(r"\\\* constant term = (\S{1,30}) \*\\")
_C_COMMENTS = r"(?:\s|/\*(?s:.*?)\*/|//.*)*+"
_LP_SOLVE = re.compile(rf"{_C_COMMENTS}(?:max|min)[a-z]*\s*:[^;:<>=]*;[^;]*[<>=]", re.I)
_SEMICOLON = re.compile(r"^[^\\\n]*;[ \t]*(?://.*|/\*.*)?$", re.M)


def is_lp(path: Path) -> bool:
    """Say whether the file is an LP file, of CPLEX or of lp_solve, by its name or its content."""
    opening = read_opening(path, "\\")
    if _SUFFIX.search(path.name) or _LP_SOLVE.match(opening):
        return True
    # The header of a table may begin with "min" too, and an objective may be longer than the opening.
    return bool(SENSE.match(opening)) and any(
        _LATER_SECTION.search(piece) for _, piece in read_pieces(path, SIZE_LIMIT)
    )


@parsed_once
def read_lp(path: Path) -> ProgramFile:
    """Read the file. The variables have the order in which they first occur."""
    from scipy.sparse import csc_array, csr_array, triu

    text = read_text(path)
    checked = _checked(path, text)
    model = _read_with_highs(path, checked.for_highs())
    lp, hessian = model.lp_, model.hessian_
    m, n = lp.num_row_, lp.num_col_
    A = csc_array((lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_), shape=(m, n))
    Q = csr_array((n, n))
    if hessian.dim_:
        half = csc_array((hessian.value_, hessian.index_, hessian.start_), shape=(n, n))  # the lower triangle
        Q = csr_array(half + triu(half.T, 1)) / SCALE
        Q.eliminate_zeros()
    lower, upper = np.array(lp.col_lower_), np.array(lp.col_upper_)
    notes = []
    if ((upper < 0) & (lower == 0)).any():
        notes.append("a variable with a negative upper bound keeps the lower bound 0")
    if constant := _GLPK_CONSTANT.search(text):
        notes.append(f"the objective leaves out the constant {constant[1]}, which only a comment gives")
    binary, semi = checked.binary, checked.semicontinuous
    lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
    lower[semi], upper[semi] = np.minimum(lower[semi], 0), np.maximum(upper[semi], 0)
    return ProgramFile(
        c=read_only(np.array(lp.col_cost_)),
        Q=read_only(Q),
        constant=lp.offset_,
        maximize=checked.maximize,
        A=read_only(csr_array(A) / SCALE),
        lower=read_only(np.concatenate([lp.row_lower_, lower])),
        upper=read_only(np.concatenate([lp.row_upper_, upper])),
        discrete_line=checked.discrete_line,
        quadratic_line=checked.quadratic_line,
        notes=tuple(notes),
    )


def _checked(path: Path, text: str) -> CheckedText:
    if semicolon := _SEMICOLON.search(text):
        line = text.count("\n", 0, semicolon.start()) + 1
        raise InputError(
            f"{path}, line {line}: ends with a semicolon, as in the LP format of lp_solve, which is not "
            "read; only CPLEX's LP format is. Convert it with `lp_solve -parse FILE -wfmps model.mps`"
        )
    checked = CheckedText(text)
    try:
        checked.read()
    except Fault as fault:
        raise InputError(f"{path}, line {checked.line}: {fault}") from None
    return checked


def _read_with_highs(path: Path, text: str) -> Any:
    """HiGHS reads only from a file, and starts its threads only when it solves."""
    import highspy

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("large_matrix_value", np.inf)
    try:
        with TemporaryDirectory() as folder:
            (copy := Path(folder, "model.lp")).write_text(text, encoding="ascii")
            status = highs.readModel(str(copy))
    except OSError as error:
        raise InputError(f"{path}: the temporary copy for HiGHS cannot be written: {error}") from None
    if status == highspy.HighsStatus.kError:
        raise InputError(f"{path}: HiGHS cannot read this LP file; save the program as MPS")
    return highs.getModel()


def _recognize(path: Path, parameters: Mapping[str, str]) -> str | None:
    if not is_lp(path):
        return None
    return "qp" if read_lp(path).Q.nnz else "lp"


FORMAT = FileFormat("CPLEX LP", _recognize)

"""The problems of MPS, QPS, CPLEX LP and SDPA files."""

from dataclasses import replace
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np

from optbench import InputError, Optimum, Problem
from optbench_problems.cone_programs.problems import cone_problem, ranged_program
from optbench_problems.formats.cplex_lp import is_lp, read_lp
from optbench_problems.formats.mps import QEntries, is_mps, read_mps
from optbench_problems.formats.program_file import ProgramFile
from optbench_problems.formats.sdpa import read_extensions, read_sdpa
from optbench_problems.numerics.matrices import Matrix
from optbench_problems.numerics.spectrum import definite_solver

_FULL_PRECISION = 1e-11  # relative errors in the entries of Q: from its computation and factorization,
_SIX_DIGITS = 5e-6  # and from being printed in a field of twelve columns


Sense: TypeAlias = Literal["min", "max"]


def lp_from_file(path: str | Path, *, relax: bool = False, sense: Sense | None = None) -> Problem:
    """Return the linear program of an MPS or LP file. Integer variables are refused unless `relax` is set."""
    path = Path(path).expanduser()
    file = _read(path, sense)
    if file.Q.nnz or file.ambiguous_line:
        raise InputError(f"{path}, line {file.quadratic_line}: the objective is quadratic; `qp` reads it")
    return _file_problem(path, file, relax)


def qp_from_file(
    path: str | Path,
    *,
    relax: bool = False,
    ridge: float = 0.0,
    sense: Sense | None = None,
    q_entries: QEntries | None = None,
) -> Problem:
    """Return the convex quadratic program of a QPS or LP file. `ridge` shifts Q towards convexity."""
    path = Path(path).expanduser()
    file = _read(path, sense, q_entries)
    if file.ambiguous_line:
        raise InputError(
            f"{path}, line {file.ambiguous_line}: this entry does not fit its section: QUADOBJ lists one "
            "triangle of Q, and QMATRIX two equal ones. With q-entries=mirrored each entry is also added to "
            "its mirror image; with q-entries=literal the entries are those of Q as they are listed"
        )
    if ridge:
        file = _with_ridge(file, ridge)
    P = -file.Q if file.maximize else file.Q
    if _is_semidefinite(P, _FULL_PRECISION):
        return _file_problem(path, file, relax)
    if not _is_semidefinite(P, _SIX_DIGITS):
        shape, sign = ("concave", "negative") if file.maximize else ("convex", "positive")
        hint = f"a comment says {file.sense_comment!r}, so try sense=max; " if file.sense_comment else ""
        raise InputError(
            f"{path}, line {file.quadratic_line}: the objective is not {shape}: "
            f"the matrix that begins here is not {sign} semidefinite; {hint}"
            f"ridge={_enough_ridge(P) + ridge:.3g} shifts its diagonal until it is, which changes the problem"
        )
    problem = _file_problem(path, file, relax)
    optimum = problem.optimum
    return replace(
        problem,
        optimum=replace(optimum, kind="estimated") if isinstance(optimum, Optimum) else None,
        properties=(),
        notes=(*problem.notes, "Q is semidefinite only to six digits, so the optimum may be a local one"),
    )


def sdp_from_file(path: str | Path, *, relax: bool = False) -> Problem:
    """Return the semidefinite program of a sparse SDPA file: minimize cᵀx subject to Σ xᵢFᵢ − F₀ ⪰ 0.

    Sections that restrict it further, such as `*INTEGER`, are refused unless `relax` is set.
    """
    path = Path(path).expanduser()
    program = read_sdpa(path)
    orders = program.cones.semidefinite
    sizes = f"variables {program.q.size:,}, inequalities {program.cones.nonnegative:,}"
    blocks = f", semidefinite blocks {len(orders):,}, largest order {max(orders):,}" if orders else ""
    notes = [sizes + blocks]
    for line, restrictions in read_extensions(path):
        if not relax:
            raise InputError(
                f"{path}, line {line}: {restrictions} are not supported; "
                "add relax=true to solve the relaxation without them"
            )
        notes.append(f"{restrictions} are relaxed")
    return cone_problem(program, notes=notes)


def _read(path: Path, sense: Sense | None, q_entries: QEntries | None = None) -> ProgramFile:
    """Read either format, and apply the sense that the user gave."""
    notes = []
    if not is_mps(path) and is_lp(path):
        if q_entries:
            raise InputError(f"{path}: is an LP file, and q-entries= applies only to MPS files")
        file = read_lp(path)
    elif q_entries:
        file = read_mps(path, q_entries)
        notes.append(f"the entries of Q are read as {q_entries} (q-entries=)")
    else:
        file = read_mps(path)
    if sense:
        file = replace(file, maximize=sense == "max", sense_comment=None)
        notes.append(f"the objective is {sense}imized (sense=)")
    elif file.sense_comment:
        # The comment cannot be obeyed: some writers that leave one have negated the costs already.
        notes.append(
            f"the objective is minimized, although a comment says {file.sense_comment!r}; "
            "add sense=max unless the file's writer has negated the costs"
        )
    return replace(file, notes=(*file.notes, *notes))


def _file_problem(path: Path, file: ProgramFile, relax: bool) -> Problem:
    notes = [f"rows {file.A.shape[0]:,}, columns {file.c.size:,}, nonzeros {file.A.nnz:,}", *file.notes]
    if file.discrete_line is not None:
        if not relax:
            raise InputError(
                f"{path}, line {file.discrete_line}: integer variables are not supported, nor "
                "semicontinuous ones; add relax=true to solve the continuous relaxation"
            )
        notes.append("integer and semicontinuous variables are relaxed")
    sign = -1 if file.maximize else 1
    program = ranged_program(
        sign * file.c, file.A, file.lower, file.upper, P=sign * file.Q, constant=sign * file.constant
    )
    return cone_problem(program, maximize=file.maximize, notes=notes)


def _with_ridge(file: ProgramFile, ridge: float) -> ProgramFile:
    from scipy.sparse import eye_array

    shift = -ridge if file.maximize else ridge
    note = f"the objective is the file's plus {shift / 2:g}·‖x‖² (ridge=)"
    return replace(file, Q=file.Q + shift * eye_array(file.c.size), notes=(*file.notes, note))


def _enough_ridge(P: Matrix) -> float:
    """Return Gershgorin's bound on −λmin, raised so that it still is one when rounded to three digits."""
    return 1.01 * float((abs(P).sum(axis=1) - abs(P.diagonal()) - P.diagonal()).max())


def _is_semidefinite(P: Matrix, error: float) -> bool:
    """Say whether relative errors of this size in the entries can explain every negative eigenvalue."""
    from scipy.sparse import diags_array

    used = np.flatnonzero(np.diff(P.indptr))
    P = P[used][:, used]
    if (P.diagonal() <= 0).any():
        return False
    if not used.size:
        return True
    scale = diags_array(P.diagonal() ** -0.5)
    P = scale @ P @ scale
    return definite_solver(P + diags_array(error * abs(P).sum(axis=1))) is not None

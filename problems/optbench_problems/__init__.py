"""The built-in problems, by class, with the geometry and the file formats that they are made from."""

from optbench import FileFormat, Modifier, ProblemDefinition, Suite, VocabularyEntry, hookimpl
from optbench.kit.discovery import defined_in
from optbench_problems.formats import (
    cplex_lp,
    delimited,
    edge_list,
    libsvm,
    matrix_files,
    matrix_market,
    mps,
    parquet,
    sdpa,
    tntp,
    workbook,
    worst_function,
)
from optbench_problems.modifiers import MODIFIERS
from optbench_problems.suites import SUITES
from optbench_problems.vocabulary import VOCABULARY


@hookimpl
def optbench_problems() -> list[ProblemDefinition]:
    """Return every problem that a module defines."""
    return defined_in(__name__, ProblemDefinition)


@hookimpl
def optbench_formats() -> list[FileFormat]:
    """Return the file formats. Those with a fixed header come first, since almost any text passes for CSV."""
    binary = (matrix_files, workbook, parquet)  # which the readers of text refuse
    modules = (worst_function, matrix_market, tntp, mps, cplex_lp, sdpa, libsvm, edge_list, delimited)
    return [module.FORMAT for module in (*binary, *modules)]


@hookimpl
def optbench_modifiers() -> list[Modifier]:
    """Return the modifiers."""
    return list(MODIFIERS)


@hookimpl
def optbench_suites() -> list[Suite]:
    """Return the suites."""
    return list(SUITES)


@hookimpl
def optbench_vocabulary() -> list[VocabularyEntry]:
    """Return the names that only the problems use."""
    return list(VOCABULARY)

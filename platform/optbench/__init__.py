"""Compare optimization methods by counted oracle calls, and check each run against its theorem.

The names below and the modules of `optbench.kit` are the whole public API. The names are imported on
first use, so that `bench --help` does not wait for numpy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from optbench.comparison.api import compare as compare
    from optbench.comparison.results import Results as Results
    from optbench.contract.arrays import Vector as Vector
    from optbench.contract.definitions import FileFormat as FileFormat
    from optbench.contract.definitions import Modifier as Modifier
    from optbench.contract.definitions import ProblemDefinition as ProblemDefinition
    from optbench.contract.definitions import Suite as Suite
    from optbench.contract.definitions import modifier as modifier
    from optbench.contract.definitions import problem as problem
    from optbench.contract.errors import InputError as InputError
    from optbench.contract.errors import Skip as Skip
    from optbench.contract.geometry import Geometry as Geometry
    from optbench.contract.guarantees import Constants as Constants
    from optbench.contract.guarantees import Guarantee as Guarantee
    from optbench.contract.guarantees import LowerBound as LowerBound
    from optbench.contract.method import Certificate as Certificate
    from optbench.contract.method import Method as Method
    from optbench.contract.method import Step as Step
    from optbench.contract.method import method as method
    from optbench.contract.oracle import Model as Model
    from optbench.contract.oracle import Oracle as Oracle
    from optbench.contract.problem import Deferred as Deferred
    from optbench.contract.problem import Optimum as Optimum
    from optbench.contract.problem import Problem as Problem
    from optbench.contract.problem import Query as Query
    from optbench.contract.study import Study as Study
    from optbench.contract.study import study as study
    from optbench.contract.vocabulary import VocabularyEntry as VocabularyEntry
    from optbench.hookspecs import hookimpl as hookimpl
    from optbench.tools.check.api import check as check
    from optbench.tools.track.suite import asv_suite as asv_suite

    __version__: str
else:
    _EXPORTS = {
        "comparison.api": ("compare",),
        "comparison.results": ("Results",),
        "tools.check.api": ("check",),
        "contract.oracle": ("Model", "Oracle"),
        "contract.arrays": ("Vector",),
        "contract.definitions": (
            "FileFormat",
            "Modifier",
            "ProblemDefinition",
            "Suite",
            "modifier",
            "problem",
        ),
        "contract.errors": ("InputError", "Skip"),
        "contract.geometry": ("Geometry",),
        "contract.method": ("Certificate", "Method", "Step", "method"),
        "contract.problem": ("Deferred", "Optimum", "Problem", "Query"),
        "contract.study": ("Study", "study"),
        "contract.guarantees": ("Constants", "Guarantee", "LowerBound"),
        "contract.vocabulary": ("VocabularyEntry",),
        "hookspecs": ("hookimpl",),
        "tools.track.suite": ("asv_suite",),
    }
    _MODULE_OF = {name: module for module, names in _EXPORTS.items() for name in names}
    __all__ = sorted(_MODULE_OF)

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version("optbench")
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'optbench' has no attribute {name!r}")
        return getattr(import_module(f"optbench.{_MODULE_OF[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]

"""Runs the method in a child process, either to trace its coefficients or on a worst-case function."""

import os
import pickle
import tempfile
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import Any

from optbench.catalog.applicability import why_inapplicable
from optbench.catalog.method_choices import MethodChoice
from optbench.catalog.problem_choices import Call, ProblemChoice
from optbench.contract.oracle import Model, Oracle
from optbench.execution.pool import make_runs
from optbench.instances.instance import Instance
from optbench.instances.reference import Reference
from optbench.instances.resolution import Resolution
from optbench.kit.internal.worst_function import WorstFunction
from optbench.running.job import Job
from optbench.running.readout import Finished
from optbench.scoring.score import Case
from optbench.storage.records import Status
from optbench.storage.settings import Settings
from optbench.tools.worst_case.schemes import Scheme
from optbench.tools.worst_case.specification import FunctionClass
from optbench.tools.worst_case.tracing import REPLAYS, Refusal, UnsupportedCase, trace_scheme


def scheme_of(
    method: MethodChoice, functions: FunctionClass, settings: Settings, replays: int = REPLAYS
) -> Scheme:
    """Return the method's coefficients for the iterations of the settings, or raise `Refusal`."""
    if "rng" in method.needs:
        raise Refusal("The method is not fixed-step: it draws random numbers.")
    # A method that is meant for quadratics can be run on the whole class, to see how it behaves there.
    unrestricted = replace(
        method, method=replace(method.method, requires=method.method.requires - {"quadratic"})
    )
    if why := why_inapplicable(unrestricted, functions.example().problem()):
        raise UnsupportedCase(f"The method cannot be analysed on {functions}. {why}")
    with tempfile.TemporaryDirectory(prefix="optbench-") as folder:
        result_file = Path(folder, "scheme")

        def probe(oracle: Oracle, model: Model, report: Callable[[Any], None]) -> None:
            found: Scheme | Refusal
            # Discard the method's output, which would otherwise be printed for every replay.
            with (
                Path(os.devnull).open("w", encoding="utf-8") as sink,
                redirect_stdout(sink),
                redirect_stderr(sink),
            ):
                try:
                    found = trace_scheme(method, oracle, model, settings.horizon, replays)
                except Refusal as refusal:
                    found = refusal
            result_file.write_bytes(pickle.dumps(found))

        probing = replace(method, method=replace(method.method, function=probe), parameters={})
        termination = run_on(functions.example(), probing, settings).recording.ending
        if termination.status is Status.SKIPPED:
            raise UnsupportedCase(f"The method skips {functions}. {termination.reason}")
        if not result_file.exists():
            raise Refusal(f"The method could not be traced. {termination.reason}")
        found: Scheme | Refusal = pickle.loads(result_file.read_bytes())
    if isinstance(found, Refusal):
        raise found
    return found


def run_on(function: WorstFunction, method: MethodChoice, settings: Settings) -> Case:
    """Run the method on the function, as `bench compare` would."""
    choice = ProblemChoice("the worst function", (Call("worst-function", function.problem, {}, None),))
    reference = Reference.of(choice.build())
    # The function has no state, so the method and the host can share it.
    instance = Instance(choice, reference.problem, reference, None, "")
    job = Job(instance, method, settings, stops_on_blow_up=False)  # divergence may be the worst case
    finished: list[Finished] = []
    make_runs([job], 1, finished.append, lambda _: None)
    return Case(job, finished[0].recording, reference, Resolution(reference))

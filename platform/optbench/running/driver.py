"""Makes one run. This is all that happens in a run's own process."""

import math
import random
import signal
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import islice
from time import perf_counter
from typing import Any, NoReturn

import cloudpickle
import numpy as np

from optbench.contract.arrays import Vector
from optbench.contract.errors import Skip, Undeclared
from optbench.contract.messages import describe_exception
from optbench.contract.method import Certificate
from optbench.instances.measures import measures_of
from optbench.instances.reference import Judge
from optbench.running.job import Job
from optbench.running.recorder import Recorder, StopRun
from optbench.running.stopwatch import discount_imports, readings
from optbench.running.trace_buffer import FINISHING, STARTED, TraceBuffer
from optbench.storage.records import Status, Termination

_LONGEST_ALARM = 1e8


@dataclass(frozen=True)
class RevealedProblem:
    """A problem that was made up during the run: its pickled judge, and the measures by iteration."""

    judge: bytes
    measures: dict[int, dict[str, float]]


@dataclass(frozen=True)
class ChildResult:
    """The closing entry of a journal. A later one replaces it.

    Attributes:
        ending: How the run ended.
        seconds: The method's time, and the part of it in oracles.
        better_point: Its best point, if that beat an estimated optimum.
        revelation: For a problem with `reveal`.
        imported: The parts of SciPy that it loaded.
    """

    ending: Termination
    seconds: tuple[float, float]
    better_point: Vector | None = None
    revelation: RevealedProblem | None = None
    imported: tuple[str, ...] = ()


def timeout_ending(job: Job) -> Termination:
    """Return the ending of a run whose time is up."""
    return Termination(Status.TIMEOUT, f"It ran for the {job.instance.judge.settings.timeout:g} s allowed.")


def drive(job: Job, buffer: TraceBuffer, leave: Callable[[], NoReturn]) -> NoReturn:
    """Run the method, put its rows and its outcome in the journal, and end the process with `leave`."""
    # A method that draws from the global generators, against the contract, is at least repeatable.
    random.seed(job.seed or 0)
    np.random.seed(job.seed or 0)
    np.seterr(all="ignore")  # the host reports what is not finite
    loaded = len(sys.modules)

    def abandon() -> NoReturn:
        _set_alarm(0, signal.SIG_IGN)
        _conclude(job, buffer, recorder, loaded, None, None)
        leave()

    recorder = Recorder(job, buffer, abandon)
    _conclude(job, buffer, recorder, loaded, *_guarded(partial(_timed, job, buffer, recorder)))
    leave()


def _conclude(
    job: Job,
    buffer: TraceBuffer,
    recorder: Recorder,
    loaded: int,
    returned: object,
    ending: Termination | None,
) -> None:
    seconds = recorder.seconds or readings(buffer, perf_counter())
    ending = recorder.ending or ending
    # Measuring the last point may take too long, and then this stands.
    buffer.append(ChildResult(ending or Termination(Status.STOPPED, "It ended by itself."), seconds))
    if ending is None:
        verified, failure = _guarded(partial(_after_return, returned, job.instance.judge))
        ending = failure or verified
    at_last_point, failure = _guarded(partial(recorder.measure_latest, is_last=True))
    ending = _decisive(ending, at_last_point or failure)
    revelation = None
    if job.instance.problem.reveal is not None:
        buffer.header[FINISHING] = 1
        revelation, failure = _guarded(partial(_reveal, job, recorder.points))
        ending = failure or ending
    new = islice(reversed(sys.modules), max(len(sys.modules) - loaded, 0))
    imported = tuple(name for name in new if name.startswith("scipy.") and "._" not in name)
    buffer.append(ChildResult(ending, seconds, recorder.better and recorder.better[1], revelation, imported))


def _timed(job: Job, buffer: TraceBuffer, recorder: Recorder) -> object:
    method_rng, oracle_rng = job.generators()
    oracle, model = recorder.counter.oracle(oracle_rng), job.model(method_rng)
    method = partial(job.choice.method.function, oracle, model, **job.choice.parameters)
    run = recorder.run_with_callback if job.choice.method.owns_loop else recorder.run_generator
    discount_imports(buffer)
    _set_alarm(job.instance.judge.settings.timeout, lambda *_: recorder.end(timeout_ending(job)))
    try:
        buffer.header[STARTED] = perf_counter()
        recorder.begin()
        return run(method)
    finally:
        _set_alarm(0, signal.SIG_IGN)


def _set_alarm(seconds: float, handler: Any) -> None:
    """Without an alarm, as on Windows, a run that is out of time is just killed."""
    if hasattr(signal, "setitimer"):
        signal.signal(signal.SIGALRM, handler)
        signal.setitimer(signal.ITIMER_REAL, min(seconds, _LONGEST_ALARM))


def _guarded(action: Callable[[], Any]) -> tuple[Any, Termination | None]:
    """Return what the action returns, or the ending that its exception stands for."""
    try:
        return action(), None
    except StopRun:
        return None, None
    except Skip as skip:
        return None, Termination(Status.SKIPPED, _sentence(str(skip) or "it does not fit the problem"))
    except Undeclared as error:
        return None, Termination(Status.FAILED, _sentence(str(error)))
    except BaseException as error:
        return None, Termination(Status.FAILED, describe_exception(error))


def _after_return(returned: object, judge: Judge) -> Termination:
    if not isinstance(returned, Certificate):
        said = returned if isinstance(returned, str) and returned.strip() else "it ended by itself"
        return Termination(Status.STOPPED, _sentence(said))
    verify = judge.problem.certificates.get(returned.claim)
    if verify is None or not verify(returned.witness):
        fault = "the problem cannot check that" if verify is None else "its certificate does not prove it"
        return Termination(Status.STOPPED, f"It claimed that the problem is {returned.claim}, but {fault}.")
    if math.isfinite(judge.f_star):
        return Termination(
            Status.STOPPED, f"It claimed that the problem is {returned.claim}, but it has an optimum."
        )
    return Termination(Status(returned.claim), "The host verified its certificate.")


def _decisive(ending: Termination, at_last_point: Termination | None) -> Termination:
    """The last point decides, except that no point excuses an exception or outweighs a certificate."""
    if at_last_point is None or ending.status.is_answer:
        return ending
    if ending.status in (Status.FAILED, Status.SKIPPED) and at_last_point.status is not Status.DIVERGED:
        return ending
    return at_last_point


def _reveal(job: Job, points: dict[int, Vector]) -> RevealedProblem:
    assert job.instance.problem.reveal is not None
    finite = {k: x for k, x in points.items() if np.isfinite(x).all()}
    judge = Judge.of(job.instance.problem.reveal(list(finite.values())), job.instance.judge.settings)
    measures = measures_of(judge.problem, gradient_norm=job.needs_norm)
    measured = {
        k: {name: f(x) if k in finite else math.nan for name, f in measures.items()}
        for k, x in points.items()
    }
    return RevealedProblem(cloudpickle.dumps(judge), measured)


def _sentence(text: str) -> str:
    text = " ".join(text.split())
    first = text.split()[0]
    text = text[0].upper() + text[1:] if first.isalpha() and first.isascii() and len(first) > 1 else text
    return text if text.endswith((".", "?", "!")) else f"{text}."

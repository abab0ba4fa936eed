"""What the host itself costs, against a bare numpy loop and against benchopt.

All three make the same gradient steps on the same quadratic, and the script ends with an error unless they
reach the same value. The condition number keeps the steps from converging, where arithmetic gets slower.
"""

import json
import math
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from timeit import repeat

from duel import duel

# isort: split
import numpy as np
import pandas as pd

from optbench_problems.collection.quadratic.quadratic import quadratic

STEPS, FEW, MANY = 10_000, 100, 50_000
PROBLEM = "quadratic:n=100:cond=1e6"
DESCENT, UNPROVEN = "-m gradient-descent", "-m unproven-descent --plugin unproven_descent.py"
BIN = Path(sys.executable).parent

problem = quadratic(n=100, cond=1e6)
value = problem.oracles["value"]
A, centre = value.__self__.A, problem.minimizer  # the very array, since its alignment changes the time


def bare(steps: int) -> tuple[float, float]:
    """Return the seconds of the loop, written as tightly as our method is, and its last value."""
    x, h, times, c = problem.start, np.asarray(1.0), A.dot, centre
    started = perf_counter()
    for _ in range(steps):
        x = x - h * times(x - c)
    return perf_counter() - started, value(x)


def usual(steps: int) -> float:
    """Return the seconds of the loop as it is usually written."""
    x, h, matrix, c = problem.start, 1.0, A, centre
    started = perf_counter()
    for _ in range(steps):
        x = x - h * (matrix @ (x - c))
    return perf_counter() - started


def timed(command: str, folder: Path) -> tuple[float, str]:
    """Return the wall time of a command, and what it printed."""
    program, *arguments = command.split()
    started = perf_counter()
    done = subprocess.run([BIN / program, *arguments], cwd=folder, capture_output=True, text=True, check=True)
    return perf_counter() - started, done.stdout


def require_value(found: float, steps: int) -> None:
    """End the script unless a side's last value is that of the bare loop."""
    if not math.isclose(found, expected := bare(steps)[1], rel_tol=1e-9):
        sys.exit(f"After {steps} steps the value is {found}, where the bare loop has {expected}.")


def ours(folder: Path, steps: int, options: str = DESCENT) -> tuple[float, str]:
    """Run `bench compare`."""
    command = f"bench compare {PROBLEM} --iterations {steps} --tol 0 --no-report"
    result = timed(f"{command} --out out {options}", folder)
    require_value(pd.read_csv(folder / "out/summary.csv").value[0], steps)
    shutil.rmtree(folder / "out")
    return result


def theirs(folder: Path, steps: int, *, exact: bool = False) -> float:
    """Run benchopt, and return the wall time."""
    options = "-n 1000000 --no-timeout --no-plot --no-cache --output out"
    seconds, _ = timed(f"benchopt run suite -s descent[steps={steps},exact={exact}] {options}", folder)
    curve = pd.read_parquet(folder / "suite/outputs/out.parquet")
    require_value(curve.objective_value.iloc[-1], steps)
    if exact and len(curve) <= steps:
        sys.exit(f"benchopt measured {len(curve)} of {steps} points.")
    shutil.rmtree(folder / "suite/outputs")
    return seconds


def per_point(seconds: Callable[[int], float]) -> float:
    """Return the µs that a further point adds to the whole command, less its step and its measuring."""
    measuring = min(repeat(lambda: value(problem.start), number=1000, repeat=5)) / 1000
    stepping = min(bare(1000)[0] for _ in range(5)) / 1000
    return float((seconds(MANY) - seconds(FEW)) / (MANY - FEW) - stepping - measuring) * 1e6


def main(folder: Path) -> None:
    """Print the ratios."""
    shutil.copytree(Path(__file__).with_name("benchopt_quadratic"), folder / "suite")
    shutil.copy(Path(__file__).with_name("unproven_descent.py"), folder)
    np.savez(folder / "quadratic.npz", A=A, centre=centre)
    for name, loop in (("the usual loop", lambda: usual(STEPS)), ("a tuned loop", lambda: bare(STEPS)[0])):
        duel(
            f"reported seconds of {STEPS:,} steps, against {name}",
            lambda: json.loads(ours(folder, STEPS, f"{DESCENT} --format json")[1])[0]["seconds"],
            loop,
            target=1.2,
            rounds=15,
        )
    duel("the whole command", lambda: ours(folder, STEPS)[0], lambda: theirs(folder, STEPS), target=0.5)
    duel(
        "--help",
        lambda: timed("bench --help", folder)[0],
        lambda: timed("benchopt --help", folder)[0],
        target=0.2,
    )
    for name, method in (("recorded and stored", UNPROVEN), ("also held to its theorems", DESCENT)):
        duel(
            f"a point with --exact, {name}",
            lambda method=method: per_point(lambda steps: ours(folder, steps, f"{method} --exact")[0]),
            lambda: per_point(lambda steps: theirs(folder, steps, exact=True)),
            target=0.1,
            unit="µs",
            rounds=5,
        )


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(Path(scratch))

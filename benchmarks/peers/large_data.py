"""How loading, the time of an iteration and memory grow from 2·10⁶ to 2·10⁷ nonzeros in a LIBSVM file.

    python benchmarks/peers/large_data.py [tall] [wide] [regression] [--rounds N]

The comparison runs the featured methods, two at a time. Its memory is read from /proc, so it needs Linux.
"""

import argparse
import json
import subprocess
import sys
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from duel import duel, verdict

# isort: split
import numpy as np

import optbench
from optbench_problems.collection.learning.lasso import lasso
from optbench_problems.collection.learning.logistic import logistic

SMALL, LARGE = 2 * 10**6, 2 * 10**7
GROWTH = 12
MEMORY = 2000  # MB
ITERATIONS = 20
BENCH = [sys.executable, "-m", "optbench", "compare", "--format", "json", "--jobs", "2", "--seeds", "1"]
LOAD = """
import sys, time, pathlib, scipy.sparse
from optbench_problems.formats.libsvm import read_libsvm
started = time.process_time()
read_libsvm(pathlib.Path(sys.argv[1]))
print(time.process_time() - started)
"""


class Shape(NamedTuple):
    """A kind of data. The larger file has ten times the rows of the smaller, and the same columns."""

    per_row: int
    features: int
    classes: bool


SHAPES = {
    "tall": Shape(per_row=20, features=1000, classes=True),
    "wide": Shape(per_row=500, features=1_300_000, classes=True),  # as news20 is
    "regression": Shape(per_row=80, features=50_000, classes=False),
}


def write(path: Path, shape: Shape, nonzeros: int) -> None:
    """Write rows of length 1, with one entry from each of `per_row` ranges of columns, which grow longer."""
    rng = np.random.default_rng(0)
    k = shape.per_row
    edges = 1 + np.arange(k + 1) + ((shape.features - k) * np.linspace(0, 1, k + 1) ** 3).astype(int)
    weights, line = rng.standard_normal(shape.features + 1), "%.6g" + " %d:%.6f" * k + "\n"
    height = 10**5 // k
    with path.open("w") as file:
        for _ in range(nonzeros // 10**5):
            columns, values = (
                rng.integers(edges[:-1], edges[1:], (height, k)),
                rng.uniform(0.1, 1, (height, k)),
            )
            values /= np.linalg.norm(values, axis=1, keepdims=True)
            scores = (values * weights[columns]).sum(axis=1) + rng.standard_normal(height) / 2
            pairs = np.dstack([columns, values]).reshape(height, -1)
            rows = np.column_stack([np.sign(scores) if shape.classes else scores, pairs])
            file.writelines(line % tuple(row) for row in rows.tolist())


def loading(path: Path) -> float:
    """Return the processor time of reading the file, in a fresh process."""
    return float(subprocess.check_output([sys.executable, "-c", LOAD, path]))


def iteration(problem: optbench.Problem) -> float:
    """Return the reported milliseconds of one iteration of FISTA."""
    runs = optbench.compare(problem, "fista", tol=0, iterations=ITERATIONS, timeout=600).summary
    return float(1000 * runs.seconds.item() / runs.iterations.item())


def descendants(pid: int) -> list[int]:
    """Return a process and all that it started."""
    children = []
    with suppress(OSError):
        for task in Path(f"/proc/{pid}/task").iterdir():
            children += (task / "children").read_text().split()
    return [pid, *(other for child in children for other in descendants(int(child)))]


def megabytes(pid: int, file: str, key: str) -> float:
    """Return an entry of a process's file, or 0 if it has ended."""
    with suppress(OSError, IndexError):
        return int(Path(f"/proc/{pid}/{file}").read_text().partition(f"\n{key}:")[2].split()[0]) * 1024 / 1e6
    return 0.0


def comparison(name: str, path: Path) -> None:
    """Run the featured methods, and sample the memory of its processes. PSS counts a shared page once."""
    total = largest = 0.0
    started = time.monotonic()
    with (output := path.with_suffix(".json")).open("w") as file:
        command = subprocess.Popen([*BENCH, path], cwd=path.parent, stdout=file, stderr=subprocess.DEVNULL)
        while command.poll() is None:
            pids = descendants(command.pid)
            total = max(total, sum(megabytes(pid, "smaps_rollup", "Pss") for pid in pids))
            largest = max(largest, *(megabytes(pid, "status", "VmHWM") for pid in pids))
            time.sleep(0.2)
    if command.returncode:
        sys.exit(f"The comparison on {name} data ended with status {command.returncode}.")
    runs = json.loads(output.read_text())
    solved = sum(run["status"] == "solved" for run in runs)
    seconds, kind = time.monotonic() - started, runs[0]["optimum_kind"]
    print(f"{name}: {len(runs)} runs, {solved} solved, in {seconds:.0f} s; the optimum is {kind}")
    verdict(f"{name}, peak PSS of all processes", total, MEMORY, target=1, unit="MB")
    verdict(f"{name}, peak RSS of the largest process", largest, MEMORY, target=1, unit="MB")


def measure(name: str, rounds: int) -> None:
    """Print the memory of a comparison on the larger file, and how the two times grow."""
    shape = SHAPES[name]
    with TemporaryDirectory() as folder:
        files = Path(folder, "large.svm"), Path(folder, "small.svm")
        for path, nonzeros in zip(files, (LARGE, SMALL), strict=True):
            write(path, shape, nonzeros)
        comparison(name, files[0])
        duel(f"{name}, loading", *(partial(loading, path) for path in files), target=GROWTH, rounds=rounds)
        build = logistic if shape.classes else lasso
        sides = [partial(iteration, build(data=str(path))) for path in files]
        duel(f"{name}, an iteration", *sides, target=GROWTH, unit="ms", rounds=3 * rounds)


def main() -> None:
    """Measure each shape that is named, or all."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shapes", nargs="*", default=list(SHAPES))
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    if unknown := set(arguments.shapes) - set(SHAPES):
        parser.error(f"there is no shape {unknown.pop()}")
    for name in arguments.shapes:
        measure(name, arguments.rounds)


if __name__ == "__main__":
    main()

"""The versions, the commit and the hardware that a run used."""

import json
import os
import platform
import subprocess
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import distribution, version
from pathlib import Path
from typing import Any


def environment(packages: Mapping[str, str], command: str | None, where: Mapping[str, Any]) -> dict[str, Any]:
    """Describe a run that ends now.

    `where` is what `place` returned in the process that ran it. `packages` has the versions of any further
    packages that the run used.
    """
    versions = {**where["versions"], **packages}
    return {"finished": now(), "commit": _commit(), "command": command, **where, "versions": versions}


def place(workers: int) -> dict[str, Any]:
    """Describe this process's library versions and machine, and how many runs execute in parallel."""
    return {"versions": _versions(), **machine(), "jobs": workers}


def hardware(environment: Mapping[str, Any]) -> tuple[object, ...]:
    """Return what must agree for the times of two runs to be comparable."""
    return environment.get("processor"), environment.get("cores")


def now() -> str:
    """Return the current time as ISO text, which sorts chronologically."""
    return datetime.now(UTC).isoformat(timespec="milliseconds")


@cache
def _commit() -> str | None:
    """The commit of optbench: that of the git URL that was installed, or of the checkout that is running."""
    origin = json.loads(distribution("optbench").read_text("direct_url.json") or "{}")  # PEP 610
    if "vcs_info" in origin:
        return str(origin["vcs_info"]["commit_id"])
    try:
        # Check that git tracks this file: a virtual environment may lie inside an unrelated checkout.
        _git("ls-files", "--error-unmatch", Path(__file__).name)
        return _git("rev-parse", "HEAD") + ("+edits" if _git("status", "--porcelain", "-uno") else "")
    except (OSError, subprocess.SubprocessError):
        return None


def _git(*arguments: str) -> str:
    command = ["git", "--no-optional-locks", "-C", str(Path(__file__).parent), *arguments]
    return subprocess.run(command, capture_output=True, check=True).stdout.decode(errors="replace").strip()


@cache
def _versions() -> dict[str, str]:
    return {
        "python": platform.python_version(),
        **{name: version(name) for name in ("optbench", "numpy", "scipy")},
    }


@cache
def machine() -> dict[str, Any]:
    """Describe the hardware and the system."""
    processor = platform.machine()
    with suppress(OSError, StopIteration), Path("/proc/cpuinfo").open(encoding="utf-8") as file:
        processor = next(line.partition(":")[2].strip() for line in file if line.startswith("model name"))
    return {
        "host": platform.node(),
        "system": f"{platform.system()} {platform.release()}",
        "processor": processor,
        "cores": os.cpu_count(),
    }

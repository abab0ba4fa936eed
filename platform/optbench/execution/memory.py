"""Parses `--memory`, and measures and limits the memory that a run uses in addition to its problem."""

import re
import sys
from contextlib import suppress

from optbench.contract.errors import InputError

_MEGABYTE = 1 << 20
_UNITS = {"k": 1 << 10, "m": _MEGABYTE, "g": 1 << 30, "t": 1 << 40}
_SIZE = re.compile(r"(\d+\.?\d*|\.\d+) ?(?:([kmgt])(?:i?b)?)?")
_UNITLESS_MEGABYTES = range(32, 10**7)
"""The numbers that are read as megabytes without a unit. Others were likely meant as gigabytes or bytes."""
_RESERVED = 1 << 30
"""An allowance for address space that libraries reserve and never use."""


def memory_limit(size: str | float | None) -> int | None:
    """Return a size such as 500MB or 2G in bytes. Units are powers of 1024."""
    if size is None:
        return None
    match = _SIZE.fullmatch(str(size).strip().lower())
    if match is None or not (match[2] or int(float(match[1])) in _UNITLESS_MEGABYTES):
        raise InputError(f"memory must be a size with its unit, such as 500MB or 2GB, not {size!r}.")
    if (limit := int(float(match[1]) * _UNITS[match[2] or "m"])) < _MEGABYTE:
        raise InputError(f"memory must be at least 1MB, not {size!r}.")
    return limit


def footprint(pid: int) -> int:
    """Return the resident bytes of a process and its descendants, without mapped files; 0 after its exit."""
    import psutil

    total = 0
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        usage = process.memory_info()
        total = usage.rss - getattr(usage, "shared", 0)
        for child in process.children(recursive=True):
            total += child.memory_full_info().uss  # a fork's resident size includes its parent's
    return total


def cap_address_space(limit: int) -> None:
    """Make an allocation far above the limit fail at once, since the host only polls the memory in use."""
    if sys.platform == "linux":
        import resource

        import psutil

        cap = psutil.Process().memory_info().vms + limit + _RESERVED
        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        if cap < sys.maxsize and (soft == resource.RLIM_INFINITY or cap < soft):
            resource.setrlimit(resource.RLIMIT_AS, (cap, hard))


def excess_reason(limit: int) -> str:
    """Return the reason for a run that exceeded the memory limit."""
    return f"The run took more than the {limit / _MEGABYTE:,.0f} MB of memory allowed (--memory)."

"""Keep slow reference optima on disk, by the content of their problems."""

import hashlib
import json
import os
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import TypeVar

from optbench import Optimum

_SLOW = 1.0  # seconds of processor time

_Found = TypeVar("_Found", bound=Optimum | None)


def remembered(content: Iterable[bytes], compute: Callable[[], _Found]) -> Optimum | _Found:
    """Look the optimum up first, and store it if it was slow. A cache that cannot be used is passed over.

    Args:
        content: All that the result depends on, with the source of the code, so that a correction never
            meets an old result.
        compute: Finds the optimum.
    """
    from platformdirs import user_cache_path

    digest = hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in content)).hexdigest()
    cache = Path(os.environ.get("OPTBENCH_CACHE") or user_cache_path("optbench")).expanduser()
    path = cache / "optima" / f"{digest}.json"
    with suppress(OSError, ValueError, TypeError):
        return Optimum(**json.loads(path.read_text(encoding="utf-8")))
    started = time.process_time()
    optimum = compute()
    if optimum is not None and time.process_time() - started >= _SLOW:
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps(asdict(optimum)), encoding="utf-8")
    return optimum

import os
import sys

import pytest

from optbench.execution.threads import ONE_THREAD

os.environ.update(ONE_THREAD)
if (
    sys.platform == "linux"
):  # threads that one test leaves behind must not change how the next one's runs start
    os.environ.setdefault("OPTBENCH_START_METHOD", "fork")


def pytest_make_parametrize_id(val, argname):
    """Keep bytes out of test names: gzip's hold the time, and every worker must collect the same names."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Reference optima are computed afresh, and the user's cache is left alone."""
    os.environ["OPTBENCH_CACHE"] = str(tmp_path_factory.mktemp("cache"))

import pytest

import optbench


@pytest.fixture
def judged():
    """Run the host with one seed, and return the summary's only row."""

    def run(problem, method, **settings):
        results = optbench.compare([problem], [method], seeds=1, timeout=600, jobs=1, **settings)
        (row,) = results.summary.itertuples()
        return row

    return run

"""Read a file of samples as a command does, with its parameters as they are typed."""

import pytest

from optbench import InputError
from optbench.catalog.problem_choices import choose_problems
from optbench.catalog.registry import Catalog
from optbench_problems.datasets.loading import load_samples
from optbench_problems.formats.layout import Layout
from optbench_problems.numerics.matrices import dense

CATALOG = Catalog.load()


def built(text):
    return choose_problems(CATALOG, [str(text)], {})[0].build()


def samples(path, typed=""):
    parameters = dict(pair.split("=") for pair in typed.split(":") if pair)
    return load_samples(str(path), Layout.from_text(parameters))


def rows(path, typed=""):
    """Return each sample as a list of its features and then its target."""
    read = samples(path, typed)
    return [
        [*row, target]
        for row, target in zip(dense(read.features).tolist(), read.targets.tolist(), strict=True)
    ]


def refusal(text):
    with pytest.raises(InputError) as caught:
        built(text)
    return str(caught.value)

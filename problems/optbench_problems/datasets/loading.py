"""Find the samples that `data=` names: a file, or a data set that comes with scikit-learn."""

from dataclasses import asdict, replace
from difflib import get_close_matches
from pathlib import Path

import numpy as np

from optbench import InputError
from optbench_problems.datasets.features import check_magnitudes, standardized
from optbench_problems.formats.array_samples import read_array_samples
from optbench_problems.formats.arrays import is_array_file
from optbench_problems.formats.delimited import read_delimited
from optbench_problems.formats.layout import Layout
from optbench_problems.formats.libsvm import is_libsvm, read_libsvm
from optbench_problems.formats.matrix_market import is_matrix_market
from optbench_problems.formats.parquet import is_parquet, read_parquet
from optbench_problems.formats.samples import Samples
from optbench_problems.formats.workbook import is_workbook, read_workbook
from optbench_problems.numerics.matrices import count_nonzero, stored

BUNDLED = ("breast-cancer", "diabetes", "digits", "iris", "wine")


def load_samples(data: str, layout: Layout, *, standardize: bool = False) -> Samples:
    """Return the samples of a file or, if there is no file of that name, of a bundled data set."""
    samples = _read(str(data), layout)
    check_magnitudes(samples)
    (m, n), nonzeros = samples.features.shape, count_nonzero(samples.features)
    size = f"{m:,} samples, {n:,} features, {nonzeros:,} nonzeros"
    samples = replace(samples, notes=(size, *samples.notes))
    return standardized(samples) if standardize else samples


def refuse_with_data(**parameters: object) -> None:
    """Refuse any of these parameters that is given: they describe a generated instance."""
    _refuse("describes a generated instance, so it cannot go with data=", parameters)


def refuse_without_data(layout: Layout, **parameters: object) -> None:
    """Refuse a layout or any of these parameters that is given: they describe data."""
    _refuse("applies only with data=", asdict(layout) | parameters)


def _refuse(reason: str, parameters: dict[str, object]) -> None:
    for name, value in parameters.items():
        if value is not None and value is not False:
            raise InputError(f"{name.replace('_', '-')}= {reason}")


def _read(data: str, layout: Layout) -> Samples:
    path, name = Path(data).expanduser(), data.lower().replace("_", "-")
    if name in BUNDLED and not path.is_file():
        layout.check_applies("bundled data sets", f"{name} is a bundled data set")
        return _bundled(name)
    if not path.exists():
        nearest = "".join(f" (did you mean {match}?)" for match in get_close_matches(name, BUNDLED, 1))
        raise InputError(f"{data}: no such file, nor a bundled data set{nearest}: {', '.join(BUNDLED)}")
    if is_array_file(path):
        return read_array_samples(path, layout)
    if is_workbook(path):
        return read_workbook(path, layout)
    if is_parquet(path):
        return read_parquet(path, layout)
    if is_matrix_market(path):
        raise InputError(f"{path}: is a Matrix Market file, which has no targets; `quadratic` reads it")
    if is_libsvm(path):
        layout.check_applies("LIBSVM files", f"{path} is a LIBSVM file")
        return read_libsvm(path)
    return read_delimited(path, layout)


def _bundled(name: str) -> Samples:
    from sklearn import datasets

    features, targets = getattr(datasets, f"load_{name.replace('-', '_')}")(return_X_y=True)
    return Samples(name, stored(features), targets.astype(np.float64), notes=("bundled with scikit-learn",))

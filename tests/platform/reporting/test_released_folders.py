"""Each folder under released/ was written by a release, and is never edited. A new format adds one."""

import csv
import io
import json
import shutil
from pathlib import Path

import pytest

from command_line import bench, strict_json
from optbench.storage.encoding import encode
from optbench.storage.run_file import read_run

FOLDERS = sorted(Path(__file__).with_name("released").iterdir())


@pytest.fixture(params=FOLDERS, ids=lambda folder: folder.name)
def folder(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "stored")


def rows(text):
    return sorted(tuple(row.items()) for row in csv.DictReader(io.StringIO(text)))


def test_a_released_folder_gives_the_summary_that_its_release_wrote(folder):
    written = (folder / "summary.csv").read_text(encoding="utf-8")
    done = bench("report", folder, "--format", "csv", cwd=folder.parent)
    assert done.returncode == 0, done.stderr
    assert rows(done.stdout) == rows(written)
    assert "conjugate-gradient" in (folder / "report.html").read_text(encoding="utf-8")


def test_every_field_of_every_run_is_read(folder):
    stored = {path: strict_json(path.read_text(encoding="utf-8")) for path in folder.glob("runs/*")}
    assert stored
    for path, fields in stored.items():
        assert {"format": fields["format"], **encode(read_run(path))} == fields


def test_a_released_experiment_runs_again_and_destroys_no_run(folder):
    before = {path: path.read_bytes() for path in folder.glob("runs/*")}
    experiment = folder / "experiment.toml"
    experiment.write_text(experiment.read_text().replace('"/study"', '"."'))
    done = bench(
        "compare", "--config", experiment, "--out", folder, "--no-report", "--format", "json", cwd=folder
    )
    assert len(strict_json(done.stdout)) == len(before)
    assert {path: path.read_bytes() for path in before} == before


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        ({"processor": "another"}, "different hardware"),
        ({"host": "another"}, "different machines"),
        ({}, None),
    ],
)
def test_times_from_other_hardware_get_a_warning(folder, change, warning):
    (path,) = folder.glob("runs/worst*--conjugate-gradient.*")
    run = json.loads(path.read_bytes())
    run["environment"] |= change
    path.write_text(json.dumps(run))
    done = bench("report", folder, cwd=folder.parent)
    for text in (done.stdout + done.stderr, (folder / "report.html").read_text(encoding="utf-8")):
        assert warning in text if warning else "used different" not in text

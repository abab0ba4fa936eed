import gzip
import sys

import pytest
from hypothesis import given

from optbench import InputError
from optbench.catalog import text_files
from optbench.catalog.plugin_files import execute, sources
from optbench.comparison.experiment import Experiment
from saved_files import savers
from seeded import seeded

ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
saved = pytest.mark.parametrize(("encoding", "end"), list(zip(ENCODINGS, ["\r\n", "\r"] * 3, strict=True)))


@pytest.fixture(autouse=True)
def own_search_path(monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path])


@saved
def test_a_configuration_is_the_same_however_it_was_saved(tmp_path, encoding, end):
    (path := tmp_path / "a.toml").write_bytes(
        f'problems = ["größe.csv"]{end}tol = 1e-3{end}'.encode(encoding)
    )
    experiment = Experiment.read(path)
    assert (experiment.problems, experiment.tol) == (["größe.csv"], 1e-3)


@saved
def test_a_plugin_and_its_imports_are_the_same_however_it_was_saved(tmp_path, encoding, end):
    (tmp_path / "beside.py").write_text("STEP = 2")
    (path := tmp_path / "a.py").write_bytes(
        f'from beside import STEP{end}NAME = "größe"{end}'.encode(encoding)
    )
    module = execute(path)
    assert (module.NAME, module.STEP) == ("größe", 2)
    assert [source.name for source in sources(path)] == ["a.py", "beside.py"]


def test_a_plugin_may_declare_its_encoding(tmp_path):
    (path := tmp_path / "a.py").write_bytes('# coding: cp1251\nNAME = "шаг"\n'.encode("cp1251"))
    assert execute(path).NAME == "шаг"


@seeded(30)
@given(savers())
def test_any_encoding_compression_and_name_serve_for_both(tmp_path, save):
    path = save(tmp_path, ["# größe размер 寸法", "tol\t= 1e-3"])
    assert Experiment.read(path).tol == execute(path).tol == 1e-3


@pytest.mark.parametrize("read", [Experiment.read, execute])
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(b"tol = 1")[:-5], "truncated or damaged"),
        (b"\xfd7zXZ\x00" + b"?" * 30, "truncated or damaged"),
        (gzip.compress(b"\n" * 1001), "which is the limit"),
        (b"\n" * 1001, "which is the limit"),
        ("tol = 1".encode("utf-16")[:-1], "(?i:utf-16)"),
    ],
    ids=["cut short", "damaged", "unpacks too far", "too large", "half a character"],
)
def test_an_unreadable_file_is_named_with_the_cause(tmp_path, monkeypatch, read, content, cause):
    monkeypatch.setattr(text_files, "SIZE_LIMIT", 1000)
    (path := tmp_path / "saved").write_bytes(content)
    with pytest.raises(InputError, match=f"saved .*{cause}"):
        read(path)


def test_a_mistyped_base_is_refused_but_one_from_another_machine_is_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (path := tmp_path / "a.toml").write_text('base = "dta"')
    with pytest.raises(InputError, match="dta, which is not a folder"):
        Experiment.read(path)
    for base in ("/no/such/study", "C:\\study"):
        path.write_text(f"base = '{base}'")
        assert Experiment.read(path).base == tmp_path.resolve()

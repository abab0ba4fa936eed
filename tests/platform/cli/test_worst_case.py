import shlex

import pytest

from command_line import bench, strict_json
from optbench import InputError
from optbench.tools.worst_case.api import find_worst_case, one_method
from optbench.tools.worst_case.output import as_data, as_text
from optbench.tools.worst_case.specification import FunctionClass, WorstCaseSpec, start_weight
from worst_cases import CATALOG, LIPSCHITZ, SMOOTH, STRONGLY_CONVEX, choice

BOASTER = """
import os
from optbench import Guarantee, method

print("loading")

def claim(k, c):
    return 0.99 * (2 * c.L * c.initial_gap / (2 * k + 1)) ** 0.5

@method(needs=("gradient", "L"), guarantee=Guarantee(claim, assumes="convex", measure="gradient_norm"))
def boaster(oracle, model):
    x = model.start
    while True:
        os.write(1, b"step")
        x = x - oracle.gradient(x) / model.L
        yield x
"""


def test_the_saved_function_gives_the_attained_value_to_compare(tmp_path):
    method, as_json = "gradient-descent:step=1.5", ("--format", "json")
    done = bench("worst-case", method, "--steps", 5, "--save", "f.txt", *as_json, cwd=tmp_path)
    found = strict_json(done.stdout)
    assert (done.returncode, found["status"], found["gradient_calls"]) == (0, "exact", 5)
    assert found["worst_case"] == pytest.approx(1 / 32, rel=1e-6)
    assert found["bound"] > found["worst_case"]
    limits = ("--iterations", 5, "--tol", 0, "--no-report")
    (run,) = strict_json(bench("compare", "f.txt", "-m", method, *limits, *as_json, cwd=tmp_path).stdout)
    assert (run["gap"], run["guarantee"]) == (found["attained"], "held")


@pytest.mark.slow
def test_check_gives_a_command_that_refutes_the_theorem_again(tmp_path):
    (tmp_path / "my file.py").write_text(BOASTER)
    done = bench("check", "--plugin", "my file.py", "--on", "quadratic:n=6", "--format", "json", cwd=tmp_path)
    (failed,) = (row for row in strict_json(done.stdout) if row["outcome"] == "failed")
    again = bench(*shlex.split(failed["reproduce"])[1:], "--format", "json", cwd=tmp_path)
    found = strict_json(again.stdout)
    assert (done.returncode, again.returncode) == (1, 1)
    assert found["bound"] == pytest.approx(0.99 * found["attained"], rel=1e-6)


def test_a_misspelt_assumption_gets_the_notice_that_compare_gives(tmp_path):
    def notices(*command):
        done = bench(*command, "--plugin", "mine.py", cwd=tmp_path)
        return done.returncode, [line for line in done.stderr.splitlines() if line.startswith("Note:")]

    worst_case = ("worst-case", "boaster", "--steps", 1, "--measure", "gradient_norm")
    (tmp_path / "mine.py").write_text(BOASTER)
    assert notices(*worst_case) == (1, [])
    (tmp_path / "mine.py").write_text(BOASTER.replace('"convex"', '"convx"'))
    status, (notice,) = notices(*worst_case)
    assert status == 0
    assert "'convx' in assumes=" in notice
    assert "Did you mean 'convex'?" in notice
    assert notice in notices("compare", "quadratic:n=2", "-m", "boaster", "--iterations", 1, "--no-report")[1]


def test_a_method_that_is_not_fixed_step_is_bad_input(tmp_path):
    done = bench("worst-case", "l-bfgs", "--steps", 3, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("Error: l-bfgs is refused. The method is not fixed-step")


@pytest.mark.parametrize(
    ("name", "functions"),
    [("fista", SMOOTH), ("triple-momentum", STRONGLY_CONVEX), ("dual-averaging", LIPSCHITZ)],
)
def test_the_class_follows_from_the_needs(name, functions):
    assert FunctionClass.chosen(choice(name), None, None) == functions


def ask(name="fista", steps=2, kind=None, mu=None, measure="gap", start="distance", most_calls=50):
    method = one_method(CATALOG, name)
    spec = WorstCaseSpec(FunctionClass.chosen(method, kind, mu), steps, measure, start=start_weight(start))
    return find_worst_case(method, spec, most_calls, None)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *(({"mu": mu}, "above 0 and below 1") for mu in (0, 1, -0.1, float("nan"))),
        ({"mu": 0.1, "kind": "smooth"}, "belongs to the class strongly-convex"),
        ({"steps": 51}, "limit is 50.*--max-calls"),
        ({"start": "nan"}, "--start must be"),
        ({"start": "far"}, "--start must be"),
        ({"kind": "lipschitz"}, "Not provided by this problem: gradient, L"),
        ({"name": "gradient-descent:step=1,2"}, "names 2 methods"),
        ({"name": "heavy-ball", "kind": "smooth"}, "preset=safe"),
        ({"name": "triple-momentum", "kind": "smooth"}, "requires a problem that is strongly-convex"),
        ({"name": "dual-averaging", "measure": "gradient_norm"}, "no gradient"),
        ({"name": "regularization", "start": "gap"}, "only --start distance"),
    ],
)
def test_a_worst_case_that_cannot_be_computed_says_why(options, message):
    with pytest.raises(InputError, match=message):
        ask(**options)


def test_an_infinite_worst_case_says_so_and_has_no_function(tmp_path):
    result = ask(measure="distance", start="gap")
    assert as_data(result, [])["status"] == as_text(result, [])["worst case"] == "infinite"
    with pytest.raises(InputError, match="was not written"):
        result.save(tmp_path / "f.json")


def test_a_norm_is_shown_with_its_square():
    lines = as_text(ask("gradient-descent", 3, measure="gradient_norm"), [])
    assert lines["worst case"] == "0.25 (squared: 0.0625), exact"


def test_a_file_that_cannot_be_written_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="cannot be written"):
        ask().save(tmp_path / "missing/f.json")

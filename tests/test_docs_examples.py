"""Runs the commands and the Python of the docs as they are printed. A new one is tested by being there.

Commands of other programs (pip, git, asv, dask, SLURM) install, connect or build history, and are left out.
"""

import csv
import re
import subprocess
import sys
import tomllib

import click
import pytest

from command_line import ROOT, bench
from doc_examples import all_examples, examples_in
from doc_files import fetch, filled, furnish
from optbench.cli import bench as group

NOT_RUN = {
    r"--scheduler|scheduler=|dask|distributed": "it needs a cluster",
    r"^bench track": "asv builds commits; tests/platform/tools/track does so for a small plugin",
    r"^bench compare .*my-idea": "it needs pip to install the plugin, as test_new_plugin.py does",
    r"^bench reproduce(?! [a-z]| STUDY| --plugin)|^bench reproduce .*--full": "it takes minutes or hours",
    r"^python3? benchmarks/": "it is a timing",
    r"^python3? docs/": "it rewrites pages, which a test requires to be current",
    r"^python3? -m venv": "it starts an installation, which .ci/run makes",
    r"^pytest": "it would run the tests inside a test",
}
EXPENSIVE = (  # exhaustive: matched against "page: command"
    r"^docs/performance.md|bench reproduce (?!--plugin)| -f \w|a9a|experiment.toml",
    r"l2=1e-4|m=1000|hide=derivatives|^docs/(checking|publishing).md: .* --plugin mine.py$",
)
COMMANDS, CODE = all_examples()


def why_not_run(text):
    return next((reason for pattern, reason in NOT_RUN.items() if re.search(pattern, text)), None)


def code_of(page):
    return [block for block in CODE if block.page == page]


def cases(commands):
    """Each command once, unless its page gives it an output or a plugin of its own."""
    distinct = {}
    for command in commands:
        is_its_own = command.output or "mine.py" in command.text
        distinct.setdefault((str(command.forms), is_its_own and command.page), command)
    for command in distinct.values():
        name = f"{command.page}: {command.text}"
        is_expensive = any(re.search(pattern, name) for pattern in EXPENSIVE)
        yield pytest.param(command, id=name, marks=[pytest.mark.exhaustive] if is_expensive else [])


def python(*arguments, cwd):
    return subprocess.run(
        [sys.executable, *arguments], cwd=cwd, capture_output=True, encoding="utf-8", check=False
    )


def without_noise(line):
    """Leave out spacing, times, and the small errors whose digits depend on the processor."""
    return " ".join(re.sub(r"[\d.,]+ [mµ]?s\b|\d(\.\d)?e-\d+", "…", line).split())


def test_every_option_and_file_that_a_command_names_exists(tmp_path, monkeypatch):
    """This is all that the commands of NOT_RUN get."""
    furnish(tmp_path, code_of("docs/results.md"))
    (tmp_path / "stored").mkdir()
    monkeypatch.chdir(tmp_path)
    faults = []
    for command in COMMANDS:
        for words in command.forms:
            try:
                parse(command, filled(words))
            except (click.ClickException, AssertionError) as error:
                faults.append(f"{command.page}: {command.text}: {error}")
    assert faults == []


def parse(command, words):
    if words[0] != "bench":
        paths = [word for word in words if re.match(r"(benchmarks|docs|examples|tests)/", word)]
        assert all((ROOT / path).exists() for path in paths), "no such file"
    elif words[1].startswith("-"):
        assert words[1] in ("--help", "--version"), "no such option"
    else:
        assert words[1] in group.commands, "no such command"
        subcommand = group.commands[words[1]]
        known = {name for parameter in subcommand.params for name in parameter.opts}
        assert {word for word in command.optional if word.startswith("-")} <= known, "no such option"
        if not command.is_name and "--help" not in words:
            subcommand.make_context(words[1], words[2:])


@pytest.mark.slow
@pytest.mark.parametrize(
    "command", list(cases(one for one in COMMANDS if not one.is_name and not why_not_run(one.text)))
)
def test_a_command_does_what_its_page_says(command, tmp_path):
    def run(words):
        program, *arguments = filled(words)
        fetch(tmp_path, " ".join(arguments))
        if program == "bench":
            done = bench(*arguments, cwd=tmp_path, env={"COLUMNS": "200"})
        else:
            done = python(*arguments, cwd=tmp_path)
        assert done.returncode == 0, done.stdout + done.stderr
        assert done.stdout
        return done.stdout

    furnish(tmp_path, code_of(command.page))
    for earlier in command.earlier:
        saved = re.search(r"--(?:save|out) (\S+)", earlier.text)
        if saved and saved[1] in command.text.split() and not why_not_run(earlier.text):
            run(earlier.forms[0])
    for words in command.forms:
        printed = {without_noise(line) for line in run(words).splitlines()}
        assert [line for line in command.output if without_noise(line) not in printed] == []

    for summary in tmp_path.glob("bench-results/*/summary.csv"):  # skipping every method exits with 0 too
        rows = list(csv.DictReader(summary.read_text(encoding="utf-8").splitlines()))
        ran = {row["problem"] for row in rows if row["status"] != "skipped"}
        assert ran == {row["problem"] for row in rows}


def test_every_block_of_code_compiles():
    for block in CODE:
        if block.language == "toml":
            tomllib.loads(block.text)
        else:
            compile(block.text, block.page, "exec")


@pytest.mark.slow
@pytest.mark.parametrize(
    "block",
    [block for block in CODE if block.language == "python" and not why_not_run(block.text)],
    ids=lambda block: block.page,
)
def test_a_python_example_runs(block, tmp_path):
    furnish(tmp_path, [])
    fetch(tmp_path, block.text)
    (tmp_path / "example.py").write_text(block.text, encoding="utf-8")
    runner = ["-m", "pytest", "-q"] if "def test_" in block.text else []
    done = python(*runner, "example.py", cwd=tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "out=" in block.text or not (tmp_path / "bench-results").exists()


def test_commands_are_found_wherever_a_page_puts_them():
    page = """
Use `bench report` or `eval "$(bench completion zsh)"`, but not `benchmarks/x.py`.

    A=1 bench list methods|suites [--format json] > names  # a comment
    cd here && .venv/bin/bench compare a \\
        -m b

```text
what it prints
```

| to | run |
|---|---|
| tour | `bench compare` |

```python
import optbench
```
"""
    commands, code = examples_in("page", page)
    assert [(command.forms, command.is_name, command.output) for command in commands] == [
        ([["bench", "report"]], True, []),
        ([["bench", "completion", "zsh"]], False, []),
        ([["bench", "list", "methods"], ["bench", "list", "suites"]], False, ["what it prints"]),
        ([["bench", "compare", "a", "-m", "b"]], False, []),
        ([["bench", "compare"]], False, []),
    ]
    assert commands[2].optional == ["--format", "json"]
    assert [block.text for block in code] == ["import optbench\n"]

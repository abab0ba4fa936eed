"""The entry points of `optbench.check` and `bench check`."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from os import PathLike

from threadpoolctl import threadpool_limits

from optbench.catalog.method_choices import ALL, MethodChoice, choose_methods
from optbench.catalog.parameters import has_defaults, parameters_of
from optbench.catalog.problem_choices import choose_problems
from optbench.catalog.registry import Catalog
from optbench.catalog.specs import is_file, parse_spec
from optbench.comparison.api import listed
from optbench.comparison.planning import known_names
from optbench.comparison.progress import Progress
from optbench.contract.errors import InputError
from optbench.contract.method import Method
from optbench.contract.problem import Problem
from optbench.execution.executors import LocalExecutor
from optbench.execution.pool import worker_count
from optbench.execution.process import Launcher
from optbench.instances.instance import Instance
from optbench.tools.check.instances import build_instances, default_problems
from optbench.tools.check.methods import MethodChecker
from optbench.tools.check.problems import check_problem
from optbench.tools.check.rerun_commands import RerunCommands
from optbench.tools.check.results import CheckResult, CheckStatus


def check(
    *subjects: str | PathLike[str] | Method | Problem | Callable[..., Problem],
    families: str | Iterable[str] = (),
    on: object = (),
    plugins: object = (),
) -> None:
    """Check methods and problems, as `bench check` does. One call can be the whole body of a test.

    Args:
        *subjects: Methods, families and problems, as names with parameters or as objects.
        families: More families. Use this for a family that has the same name as a method.
        on: The problems on which to check the methods, in place of the suite `referee`.
        plugins: As for `compare`. With no subject, everything in them is checked.

    Raises:
        AssertionError: If a check fails. The message lists each failure and how to reproduce it.
        InputError: For a bad name, parameter or file.
    """
    __tracebackhide__ = True
    results = run_checks(subjects, listed(families), listed(on), listed(plugins), None, Progress())
    failed = [result for result in results if result.outcome is CheckStatus.FAILED]
    if failed:
        lines = (
            f"{f.name} fails the check '{f.check}'. {f.detail}\n  To reproduce: {f.reproduce}" for f in failed
        )
        raise AssertionError("\n".join(lines))


def run_checks(
    subjects: Sequence[object],
    families: Sequence[str],
    on: Sequence[object],
    plugins: Sequence[object],
    jobs: int | None,
    progress: Progress,
) -> Iterator[CheckResult]:
    """Yield the result of every check: first those of the problems, then those of the methods."""
    executor = LocalExecutor(worker_count(jobs), None, Launcher(progress.notice))
    catalog = Catalog.load(plugins)
    progress.notice_all(catalog.notices)
    if not subjects and not families:
        subjects = _default_subjects(catalog)
    methods, problems = _methods_and_problems(catalog, subjects, families)
    commands = RerunCommands(plugins, has_objects=not all(isinstance(item, str | PathLike) for item in on))
    choices = choose_problems(catalog, problems, {})
    with threadpool_limits(1):
        instances = [Instance.build(choice) for choice in choices]
        for_methods = []
        if methods:
            for_methods = build_instances(
                catalog, on or default_problems(catalog, methods), methods, progress
            )
    with threadpool_limits(1):  # entered again, to cover the libraries that the problems loaded
        for instance in instances:
            label = instance.choice.label
            is_named = instance.choice.calls[0].plugin is not None
            reproduce = commands.check(label) if is_named else f"optbench.check({label.replace('-', '_')})"
            yield from check_problem(label, instance, reproduce)
        names = known_names(catalog, [*instances, *(each.instance for each in for_methods)])
        for instance in instances:
            progress.notice_all(names.misspelt_in_problem(instance.choice.label, instance.problem))
        for method in methods:
            yield from MethodChecker(method, for_methods, names, commands, executor, progress).results()


def _default_subjects(catalog: Catalog) -> list[str]:
    """Return the problems and methods of the user's plugin files, or else every installed method."""
    own = [
        entry.name
        for kind in ("problems", "methods")
        for entry in catalog.entries(kind)
        if not entry.plugin.installed
        if kind == "methods" or has_defaults(parameters_of(entry.item.function))
    ]
    return own or [ALL]


def _methods_and_problems(
    catalog: Catalog, subjects: Iterable[object], named_families: Iterable[str]
) -> tuple[list[MethodChoice], list[object]]:
    """Split the subjects into methods and problems. A family is replaced by its methods."""
    methods: list[object] = []
    families, problems = list(named_families), []
    known_families = {entry.plugin.name for entry in catalog.entries("methods")}
    for subject in subjects:
        head = parse_spec(subject).head if isinstance(subject, str) else None
        if isinstance(subject, Method) or head == ALL or (head and catalog.find("methods", head)):
            methods.append(subject)
        elif head is None or catalog.find("problems", head) or catalog.find("suites", head) or is_file(head):
            problems.append(subject)
        elif head in known_families:
            families.append(head)
        else:
            raise catalog.unknown("method, family, problem or file", head, "methods", "problems")
    if any(isinstance(item, str) and item.endswith(".py") for item in problems):
        raise InputError("To check everything in a Python file, give the file with --plugin.")
    return choose_methods(catalog, methods, families), problems

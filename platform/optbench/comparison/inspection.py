"""Describes whatever a name or a file stands for. A problem is built, so its constants and optimum show."""

from typing import Any

from optbench.catalog.applicability import why_inapplicable
from optbench.catalog.descriptions import describe, describe_lower_bound
from optbench.catalog.method_choices import choose_methods
from optbench.catalog.problem_choices import ProblemChoice, choose_problems
from optbench.catalog.registry import Catalog
from optbench.catalog.specs import is_file, parse_spec
from optbench.contract.derived import offered_oracles
from optbench.contract.errors import InputError
from optbench.instances.instance import Instance
from optbench.reporting.rows import signed
from optbench.storage.settings import Settings


def inspect_name(catalog: Catalog, text: str) -> dict[str, Any]:
    """Describe a method, problem, file, suite, modifier or study."""
    spec = parse_spec(text)
    if entry := catalog.find("methods", spec.head):
        variants = choose_methods(catalog, [text]) if spec.values else []
        return describe("methods", entry) | (
            {"name": text, "needs": list(variants[0].needs)} if variants else {}
        )
    definition = catalog.find("problems", spec.head)
    for kind in () if definition else ("suites", "modifiers", "studies"):
        if entry := catalog.find(kind, spec.head):
            return describe(kind, entry)
    if definition is None and not is_file(spec.head) and not set(spec.head) & set("/\\."):
        raise catalog.unknown("method, problem, suite or file", spec.head, "methods", "problems", "suites")
    if definition and not spec.values:
        described = describe("problems", definition)
        if any(parameter["required"] for parameter in described["parameters"]):
            return described  # there is no instance to build
    choices = choose_problems(catalog, [text], {})
    if len(choices) > 1:
        raise InputError(f"{text} is a grid of {len(choices)} problems. Give each parameter one value.")
    return _instance(catalog, choices[0])


def _instance(catalog: Catalog, choice: ProblemChoice) -> dict[str, Any]:
    instance = Instance.build(choice, Settings.of())
    facts, problem = instance.facts(instance.judge), instance.problem
    call = choice.calls[0]
    entry = next(entry for entry in catalog.entries("problems") if entry.item.function is call.function)
    described = describe("problems", entry)
    return {
        "name": choice.label,
        "summary": described["summary"],
        "details": described["details"],
        "notes": facts.notes,
        "dimension": facts.dimension,
        "constants": facts.constants,
        "properties": facts.properties,
        "oracles": sorted(offered_oracles(problem)),
        "structure": sorted(problem.structure),
        "maximize": facts.maximize,
        "start_value": signed(instance.judge.at_start["value"], facts.maximize),
        "optimum": facts.no_optimum
        or (signed(facts.optimum, facts.maximize) if facts.optimum_kind else None),
        "optimum_kind": facts.optimum_kind,
        "optimum_accuracy": facts.optimum_accuracy if facts.optimum_kind else None,
        "optimum_basis": facts.optimum_basis,
        "lower_bounds": [describe_lower_bound(lower) for lower in instance.judge.problem.lower_bounds],
        "families": sorted(
            {m.family for m in choose_methods(catalog, ["all"]) if why_inapplicable(m, problem) is None}
        ),
        "plugin": described["plugin"],
        "parameters": described["parameters"],
    }

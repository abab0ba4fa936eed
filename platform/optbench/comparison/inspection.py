"""Collects what `bench show` prints. A problem is built, so that its constants and optimum can be shown."""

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
            return described  # the problem cannot be built without its required parameters
    choices = choose_problems(catalog, [text], {})
    if len(choices) > 1:
        raise InputError(f"{text} is a grid of {len(choices)} problems. Give each parameter one value.")
    return _describe_instance(catalog, choices[0])


def _describe_instance(catalog: Catalog, choice: ProblemChoice) -> dict[str, Any]:
    instance = Instance.build(choice)
    info, problem = instance.info(instance.reference), instance.problem
    call = choice.calls[0]
    entry = next(entry for entry in catalog.entries("problems") if entry.item.function is call.function)
    described = describe("problems", entry)
    return {
        "name": choice.label,
        "summary": described["summary"],
        "details": described["details"],
        "notes": info.notes,
        "dimension": info.dimension,
        "constants": info.constants,
        "properties": info.properties,
        "oracles": sorted(offered_oracles(problem)),
        "structure": sorted(problem.structure),
        "maximize": info.maximize,
        "start_value": signed(instance.reference.at_start["value"], info.maximize),
        "optimum": info.no_optimum or (signed(info.optimum, info.maximize) if info.optimum_kind else None),
        "optimum_kind": info.optimum_kind,
        "optimum_accuracy": info.optimum_accuracy if info.optimum_kind else None,
        "optimum_basis": info.optimum_basis,
        "lower_bounds": [describe_lower_bound(lower) for lower in instance.reference.problem.lower_bounds],
        "families": sorted(
            {m.family for m in choose_methods(catalog, ["all"]) if why_inapplicable(m, problem) is None}
        ),
        "plugin": described["plugin"],
        "parameters": described["parameters"],
    }

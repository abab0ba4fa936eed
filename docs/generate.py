"""Rewrites the tables of methods and of the vocabulary from the registry: python docs/generate.py."""

import re
from pathlib import Path
from typing import Any

from optbench.catalog.descriptions import describe, describe_name
from optbench.catalog.registry import Catalog
from optbench.contract.vocabulary import KINDS
from optbench.reporting.formats import as_markdown

DOCS = Path(__file__).parent
_COLUMNS = ("method", "needs", "guarantee", "choose it")
_HEADINGS = {
    "oracle": "Oracles",
    "constant": "Constants",
    "structure": "Structures",
    "property": "Properties",
    "shape": "Shapes",
    "measure": "Measures",
    "trait": "Traits",
    "noise": "Kinds of noise",
}
_BREAK = "\N{PILCROW SIGN}"


def current_pages() -> dict[Path, str]:
    """Return the text that each page should have."""
    catalog = Catalog.load()
    return _family_pages(catalog) | _vocabulary_page(catalog)


def _family_pages(catalog: Catalog) -> dict[Path, str]:
    families: dict[str, list[dict[str, str]]] = {}
    for entry in catalog.entries("methods"):
        if entry.plugin.is_built_in:
            families.setdefault(entry.plugin.name, []).append(_row(describe("methods", entry)))
    pages = {}
    for family, rows in families.items():
        path = DOCS / "families" / f"{family}.md"
        table = as_markdown(_COLUMNS, rows).replace(_BREAK, "<br>")
        legend = "★ runs when no method is named. `bench show METHOD` gives parameters and sources."
        pages[path] = _filled(path.read_text(encoding="utf-8"), "methods", f"{table}\n{legend}\n")
    return pages


def _vocabulary_page(catalog: Catalog) -> dict[Path, str]:
    standard, added = [], []
    for entry, plugin in catalog.vocabulary():
        if plugin is None:
            standard.append(describe_name(entry, plugin))
        elif plugin.is_built_in:
            added.append(describe_name(entry, plugin))
    path = DOCS / "vocabulary.md"
    page = _filled(path.read_text(encoding="utf-8"), "standard", _standard_names(standard))
    return {path: _filled(page, "plugins", _plugin_names(added))}


def _row(method: dict[str, Any]) -> dict[str, str]:
    def paragraph(opening: str) -> str:
        return next((text.partition(opening)[2] for text in method["details"] if opening in text), "")

    needs = [", ".join(method["needs"])]
    needs += [f"{key}: {', '.join(method[key])}" for key in ("handles", "requires") if method[key]]
    needs += [f"n ≤ {method['max_dimension']:,}"] if method["max_dimension"] else []
    theorems = [
        f"{theorem['statement']} ({', '.join(theorem['assumes'])})"
        if theorem["assumes"]
        else theorem["statement"]
        for theorem in method["guarantees"]
    ]
    guarantee = _BREAK.join(theorems) or f"None: {paragraph('No guarantee: ')}"
    name = f"{method['name']} ★" if method["featured"] else method["name"]
    return dict(zip(_COLUMNS, (name, _BREAK.join(needs), guarantee, paragraph("Choose it ")), strict=True))


def _standard_names(names: list[dict[str, Any]]) -> str:
    sections = []
    for kind in KINDS:
        columns = ("name", "meaning", "default cost") if kind == "oracle" else ("name", "meaning")
        rows = [_name_row(name) for name in names if name["kind"] == kind]
        sections.append(f"### {_HEADINGS[kind]}\n\n{as_markdown(columns, rows)}")
    return "\n".join(sections)


def _plugin_names(names: list[dict[str, Any]]) -> str:
    sections = []
    for plugin in dict.fromkeys(name["plugin"] for name in names):
        rows = [_name_row(name) for name in names if name["plugin"] == plugin]
        sections.append(f"### {plugin}\n\n{as_markdown(('name', 'kind', 'meaning'), rows)}")
    return "\n".join(sections)


def _name_row(name: dict[str, Any]) -> dict[str, str]:
    return {
        "name": name["name"] + name["signature"],
        "kind": name["kind"],
        "meaning": name["summary"],
        "default cost": name["cost"],
    }


def _filled(page: str, marker: str, text: str) -> str:
    """Return the page with the text between the comments <!-- marker --> and <!-- /marker -->."""
    before, after = re.split(rf"(?<=<!-- {marker} -->\n).*(?=<!-- /{marker} -->)", page, flags=re.DOTALL)
    return f"{before}\n{text}\n{after}"


if __name__ == "__main__":
    for page, text in current_pages().items():
        page.write_text(text, encoding="utf-8")

"""Renders the Jinja templates in `assets/`, which share one style sheet."""

from importlib.resources import files


def render(template: str, **values: object) -> str:
    """Return the page. Every value is escaped, unless the template says otherwise."""
    from jinja2 import Environment, StrictUndefined

    jinja = Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=StrictUndefined)
    jinja.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return jinja.from_string(asset(template)).render(css=asset("report.css"), **values)


def asset(name: str) -> str:
    """Return a file of the folder `assets`."""
    return files(__package__).joinpath("assets", name).read_text(encoding="utf-8")

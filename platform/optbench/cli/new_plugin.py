"""`bench new-plugin`."""

from pathlib import Path

import click


@click.command("new-plugin")
@click.argument("name")
def new_plugin(name: str) -> None:
    """Write an installable plugin into the new folder NAME.

    The plugin has a method with a guarantee, a problem, tests, and the configuration for `bench track`.
    """
    from optbench.tools.new_plugin.package import write_package

    names = write_package(name, Path(name))
    click.echo(
        f"Wrote the package {names.distribution} into {name}. Try it, and then read its README.md:\n\n"
        f"    cd {name}\n"
        "    pip install -e '.[dev]'\n"
        f"    bench compare {names.problem} -m {names.method} -m fista\n"
        "    pytest"
    )

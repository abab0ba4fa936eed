"""`bench new-plugin`."""

from pathlib import Path

import click


@click.command("new-plugin")
@click.argument("name")
def new_plugin(name: str) -> None:
    """Write an installable plugin into the new folder NAME.

    It holds a method with a guarantee, a problem, tests, and the set-up that tracks its commits.
    """
    from optbench.tools.new_plugin.package import write_package

    names = write_package(name, Path(name))
    click.echo(
        f"Wrote the package {names.distribution} into {name}. Its README.md goes on from here:\n\n"
        f"    cd {name}\n"
        "    pip install -e '.[dev]'\n"
        f"    bench compare {names.problem} -m {names.method} -m fista\n"
        "    pytest"
    )

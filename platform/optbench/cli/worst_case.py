"""`bench worst-case`."""

from collections.abc import Sequence
from pathlib import Path

import click

from optbench.cli.options import completer, format_option, plugin_option
from optbench.cli.streams import notify, results_output


@click.command()
@click.argument("name", metavar="METHOD", shell_complete=completer("methods"))
@click.option(
    "--steps",
    type=click.IntRange(min=1),
    required=True,
    metavar="N",
    help="Iterations: the method's N-th point is measured.",
)
@click.option(
    "--class",
    "kind",
    type=click.Choice(["smooth", "strongly-convex", "lipschitz"]),
    help="The class of convex functions. [default: from what the method needs]",
)
@click.option("--mu", type=float, metavar="Q", help="μ/L of the strongly convex class. [default: 0.1]")
@click.option(
    "--measure",
    type=click.Choice(["gap", "distance", "gradient_norm"]),
    default="gap",
    help="f − f*, ‖x − x*‖ or ‖∇f‖; the norms are not squared. [default: gap]",
)
@click.option("--best", is_flag=True, help="Measure the best of the start and the N points, not the last.")
@click.option(
    "--start",
    default="distance",
    metavar="distance|gap|W",
    help="‖x₀ − x*‖ ≤ 1, f(x₀) − f* ≤ 1, or (1 − W)‖x₀ − x*‖² + W(f(x₀) − f*) ≤ 1. [default: distance]",
)
@click.option(
    "--save",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Write the worst function, which `bench compare FILE` takes as a problem.",
)
@click.option(
    "--max-calls",
    type=click.IntRange(1, 80),
    default=50,
    metavar="K",
    help="The limit on steps and on gradients; the time grows like K⁵. [default: 50]",
)
@click.option(
    "--timeout", type=float, metavar="SECONDS", help="Time limit for the method's own code. [default: 20]"
)
@plugin_option
@format_option
def worst_case(
    name: str,
    steps: int,
    kind: str | None,
    mu: float | None,
    measure: str,
    best: bool,
    start: str,
    save: Path | None,
    max_calls: int,
    timeout: float | None,
    plugins: Sequence[Path],
    form: str,
) -> None:
    """Compute the exact worst case of a fixed-step method.

    The command prints the worst case for L = R = M = 1, the value that the method attains on a worst-case
    function, and the smallest bound among the method's guarantees.

    \b
      bench worst-case gradient-descent:step=1.5 --steps 5
      bench worst-case triple-momentum --steps 10 --mu 0.01 --measure distance

    The exit status is 1 if a guarantee is refuted, and 2 for a method that is not fixed-step.
    """  # noqa: D301 - click reads the \b
    from optbench.catalog.registry import Catalog
    from optbench.cli.printing import print_description
    from optbench.tools.worst_case.api import find_worst_case, one_method, unknown_names
    from optbench.tools.worst_case.output import as_data, as_text
    from optbench.tools.worst_case.specification import FunctionClass, WorstCaseSpec, start_weight

    with results_output() as output:
        catalog = Catalog.load(plugins)
        for notice in catalog.notices:
            notify(notice)
        method = one_method(catalog, name)
        spec = WorstCaseSpec(
            FunctionClass.chosen(method, kind, mu), steps, measure, best, start_weight(start)
        )
        for notice in unknown_names(catalog, method, spec.functions):
            notify(notice)
        result = find_worst_case(method, spec, max_calls, timeout)
        describe = as_data if form in ("json", "csv") else as_text
        print_description(output, form, describe(result, [str(file) for file in plugins]))
        output.flush()
        if save:
            result.save(save)
            notify(f"The worst function is in {save}.")
    raise SystemExit(int(result.counterexample is not None))

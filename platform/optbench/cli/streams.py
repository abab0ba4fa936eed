"""Reserves standard output for results, and reports bad input as one message without a traceback."""

import os
import shutil
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, TextIO

import click

from optbench.contract.errors import InputError

if TYPE_CHECKING:
    from rich.console import Console

BAD_INPUT = 2
INTERRUPTED = 128 + signal.SIGINT
_PIPE_WIDTH = 100


class CommandGroup(click.Group):
    """A group whose commands end without a traceback on bad input or Ctrl-C."""

    def invoke(self, ctx: click.Context) -> Any:
        """Run the command."""
        try:
            return super().invoke(ctx)
        except InputError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(BAD_INPUT)
        except MemoryError:
            click.echo("Error: The memory ran out. Make the problem smaller, or allow more memory.", err=True)
            ctx.exit(BAD_INPUT)
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(INTERRUPTED)


@contextmanager
def results_output() -> Iterator[TextIO]:
    """Yield standard output, and redirect all other printing to standard error until the process ends.

    The file descriptors are redirected, so this also covers C libraries, child processes and exit handlers.
    """
    sys.stdout.flush()
    with open(os.dup(1), "w", encoding=sys.stdout.encoding, errors="backslashreplace") as results:  # noqa: PTH123
        os.dup2(2, 1)
        sys.stdout = sys.stderr
        try:
            yield results
            results.flush()
        except BrokenPipeError:  # the reader, such as `head`, has closed the pipe
            with suppress(BrokenPipeError):
                results.close()


def console_on(stream: TextIO) -> "Console":
    """Return a console that prints text without markup, with colour only on a terminal that allows it."""
    from rich.console import Console

    width = shutil.get_terminal_size((_PIPE_WIDTH, 0)).columns if not stream.isatty() else None
    return Console(file=stream, width=width, highlight=False, markup=False, emoji=False)


def notify(message: str) -> None:
    """Print a notice on standard error."""
    click.echo(f"Note: {message}", err=True)

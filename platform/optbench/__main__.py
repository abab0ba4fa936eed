"""The entry point of `bench` and of `python -m optbench`. It handles Ctrl-C from before the first import."""

import os
import signal
from types import FrameType

_SHOW_CURSOR = b"\x1b[?25h"


def main() -> None:
    """Run the command line."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _interrupt)
    from optbench import cli

    cli.main()


def _interrupt(number: int, frame: FrameType | None) -> None:
    """Exit at once during an import, where a library may ignore the interrupt or raise another error."""
    while frame is not None:
        if frame.f_code.co_filename.startswith("<frozen importlib"):
            os.write(2, _SHOW_CURSOR + b"\nInterrupted.\n" if os.isatty(2) else b"Interrupted.\n")
            os._exit(128 + number)
        frame = frame.f_back
    raise KeyboardInterrupt


if __name__ == "__main__":
    main()

"""Serves the published site locally, on the loopback address only."""

from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from optbench.contract.errors import InputError

HOST = "127.0.0.1"


class _Handler(SimpleHTTPRequestHandler):
    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-cache")  # publishing again reuses the file names
        super().end_headers()

    def log_message(self, *_: object, **__: object) -> None:
        """Do not log requests."""


def site_server(site: Path, port: int) -> ThreadingHTTPServer:
    """Return a server that is already listening. Port 0 picks a free port."""
    if not (site / "index.html").is_file():
        raise InputError(f"There is no site in {site} yet. `bench track HEAD` publishes one.")
    try:
        return ThreadingHTTPServer((HOST, port), partial(_Handler, directory=str(site)))
    except OSError as error:
        raise InputError(
            f"Port {port} cannot be used: {error.strerror}. Give another with --port."
        ) from error

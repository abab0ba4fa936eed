"""Executes one run inside one process: calls the method, counts its oracle calls and records its iterates."""

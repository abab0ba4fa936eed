"""One run, inside one process."""

"""Where runs execute: child processes on this machine, or a Dask cluster."""

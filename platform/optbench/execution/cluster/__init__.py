"""Runs on a Dask cluster.

The `client` submits a task for each run. A `worker` has threads and so must not fork, and it must survive
whatever a method does: it hands the task to an `agent`, a process of its own that forks the run exactly as
the host does on one machine.
"""

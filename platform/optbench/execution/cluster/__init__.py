"""Executes runs on a Dask cluster.

The `client` submits a task for each run. A `worker` has threads, so it must not fork, and it must survive
whatever a method does. The worker therefore passes the task to an `agent`: a separate process that forks the
run exactly as the host does on one machine.
"""

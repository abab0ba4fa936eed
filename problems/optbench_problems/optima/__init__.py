"""Reference solvers that certify an optimum, and the cache of their results."""

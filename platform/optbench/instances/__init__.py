"""A built problem with its reference solution, and the rule that stops a run on it."""

"""The types that methods, problems and the host share. The only dependency is numpy.

The host is optbench itself: the code that runs a method on a problem, and counts, measures and scores the
run.
"""

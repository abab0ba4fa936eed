"""The parts of `reference_solver`: a search for a low value, and a lower bound for a convex problem."""

"""Nonconvex functions, and a problem on a manifold."""

"""Smooth convex functions that are not quadratic."""

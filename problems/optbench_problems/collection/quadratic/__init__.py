"""Unconstrained quadratics."""

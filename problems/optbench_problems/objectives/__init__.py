"""Losses and quadratics with their oracles."""

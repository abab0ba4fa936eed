"""Consensus problems, with their simulated network."""

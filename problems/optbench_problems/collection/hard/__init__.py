"""Instances for lower bounds, and counterexamples."""

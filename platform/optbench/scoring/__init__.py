"""Tests a recorded run against its guarantees and lower bounds. Scoring needs the plugins' code."""

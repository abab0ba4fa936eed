"""Tests a recording against its theorems. This needs the plugins' code."""

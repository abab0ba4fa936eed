"""Regression and classification on data."""

"""Proves that b − Av lies in the cones for some v near a given point, with the data read as written."""

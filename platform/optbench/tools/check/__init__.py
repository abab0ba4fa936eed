"""The referee behind `bench check`: whether a method or a problem keeps its word."""

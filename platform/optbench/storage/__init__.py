"""The result format and the result folder."""

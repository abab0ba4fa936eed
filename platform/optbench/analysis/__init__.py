"""Statistics of stored runs. This needs no plugin code."""

"""Statistics of stored runs. This package needs no plugin code."""

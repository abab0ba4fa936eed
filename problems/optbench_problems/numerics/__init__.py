"""Linear algebra, error bounds and size limits."""

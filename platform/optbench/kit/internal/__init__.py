"""Code shared by the host, the built-in problems and the families. It is not public, and may change."""

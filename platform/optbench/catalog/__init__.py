"""Loads the plugins, resolves the names that a user types, and decides which methods apply to a problem."""

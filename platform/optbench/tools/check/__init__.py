"""`bench check`: tests that a method or a problem does what it declares."""

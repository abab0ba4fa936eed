"""Min-max problems and games."""

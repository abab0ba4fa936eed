"""Building blocks for authors of methods, problems and studies. All modules but `internal` are public."""

"""Traffic assignment, with its road model."""

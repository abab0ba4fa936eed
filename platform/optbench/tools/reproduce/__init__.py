"""Studies: the claims of the literature, tested by ordinary runs."""

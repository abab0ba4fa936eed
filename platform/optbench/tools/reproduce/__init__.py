"""`bench reproduce`: runs studies, which test published claims."""

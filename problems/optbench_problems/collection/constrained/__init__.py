"""Problems on a simple set or with functional constraints."""

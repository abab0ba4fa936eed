"""`bench new-plugin`: a package from which a third party starts."""

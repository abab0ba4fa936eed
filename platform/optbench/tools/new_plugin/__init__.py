"""`bench new-plugin`: writes a starter package for a third-party plugin."""

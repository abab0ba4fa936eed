"""Every registered problem, filed by its application or else by its class."""

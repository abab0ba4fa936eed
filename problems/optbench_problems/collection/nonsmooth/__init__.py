"""Problems with only a subgradient."""

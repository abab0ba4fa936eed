"""Termination messages that several methods share. A method returns one when it cannot continue."""

__all__ = ["NOT_FINITE", "ROUNDING_LEVEL", "ZERO_GRADIENT"]

ZERO_GRADIENT = "The gradient is zero."
ROUNDING_LEVEL = "The decrease that the model predicts is below the rounding of f."
NOT_FINITE = "The derivatives are not finite."

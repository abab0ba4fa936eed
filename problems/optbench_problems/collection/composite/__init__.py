"""Smooth functions plus a term with a prox."""

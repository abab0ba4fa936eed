"""The exact worst case of a fixed-step method, by performance estimation."""

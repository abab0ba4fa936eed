"""Linear, quadratic and semidefinite programs, and other problems with a barrier model."""

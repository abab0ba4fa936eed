"""Limits the numerical libraries to one thread, so that parallel runs do not slow each other."""

ONE_THREAD = dict.fromkeys(
    (
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
        "RAYON_NUM_THREADS",
    ),
    "1",
)
"""Environment variables for libraries that are not loaded yet. Loaded libraries need threadpoolctl."""

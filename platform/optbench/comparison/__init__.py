"""The pipeline of a comparison: plan the runs, execute them, score them and store the results."""

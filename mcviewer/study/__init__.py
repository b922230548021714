"""Many paired trials, their statistics and their report."""

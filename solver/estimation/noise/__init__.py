"""The noise in the data."""

"""Metrics, statistics, and what the data say of their noise, of p and of the cube."""

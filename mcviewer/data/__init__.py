"""Frozen records of data, results and settings."""

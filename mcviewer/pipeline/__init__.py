"""From a dataset and settings to scored results."""

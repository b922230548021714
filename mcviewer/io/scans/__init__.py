"""Near-field scans: a file for each format, and what they share."""

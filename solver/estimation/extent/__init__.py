"""Where the source lies, and whether the samples can show it."""

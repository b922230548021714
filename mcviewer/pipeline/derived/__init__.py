"""What follows from a result: its pattern, its near field, and the parts of its power."""

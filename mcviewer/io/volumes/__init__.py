"""Other programs' volumes."""

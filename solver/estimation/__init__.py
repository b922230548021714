"""What the data say of themselves."""

"""What any current shows in space."""

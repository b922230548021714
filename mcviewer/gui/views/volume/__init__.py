"""Views of any current in space."""

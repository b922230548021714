"""Views of an antenna."""

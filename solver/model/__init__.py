"""What is measured, what lies between, and where current may flow. Nothing here computes a field."""

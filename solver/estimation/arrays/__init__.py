"""The coupling and the feeds of an array's elements."""

"""All that a method gets: the measurements, bound to their operator and their noise."""

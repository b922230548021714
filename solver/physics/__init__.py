"""Measurements, the domain, source models, and the operators between a current and its field."""

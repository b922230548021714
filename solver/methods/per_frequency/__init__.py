"""The methods for a complex current at each frequency."""

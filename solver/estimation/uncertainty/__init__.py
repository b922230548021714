"""Replicas and held-out samples, from which errors are estimated."""

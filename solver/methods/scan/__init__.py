"""The paper's methods on a regular planar scan: they fill in its gaps, and then find its current."""

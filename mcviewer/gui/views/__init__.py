"""The views, one module for each tab."""

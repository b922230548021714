"""The side panel, one module for each part."""

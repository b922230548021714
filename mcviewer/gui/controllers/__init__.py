"""The window's state, and the commands that change it."""

"""Known sources, and the masks and noise that degrade their far fields."""

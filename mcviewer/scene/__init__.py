"""What is being looked at, without Qt, so that the window and the printed figures agree."""

"""What an antenna shows: its pattern, its parts and its near field."""

"""NEC decks, as a source of known wires."""

"""From a current to its field, and back: each kernel once, and its fast forms."""

"""An instrument's faults and unknowns: its cable, its wild samples, and p."""

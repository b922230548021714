"""The parts of a NEC printout: its tables, its runs, its geometry and its currents."""

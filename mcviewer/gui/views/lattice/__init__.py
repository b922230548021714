"""Views of the Fourier lattice."""

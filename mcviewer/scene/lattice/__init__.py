"""What a static current shows on its Fourier lattice."""

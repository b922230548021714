"""Source spaces. Each says which dipoles a coefficient makes and which coefficients are likely, and solves nothing."""

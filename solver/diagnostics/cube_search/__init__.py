"""The steps by which `cube.find_cube` finds the box that a far field comes from."""

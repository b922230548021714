"""The 3D view's use of VTK. Coordinates here are fractions of the side."""

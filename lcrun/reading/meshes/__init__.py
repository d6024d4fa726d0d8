"""From a Gmsh file to cells of one shape, with NumPy alone. Faults are raised as ValueError."""

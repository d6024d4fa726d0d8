# Plates with a stripe of planar anchoring in a homeotropic surround.
problem: nano
# The grids run from 8 x 8 to 512 x 512 cells, as in the paper: grid: {coarse: 8, refinements: 6}.

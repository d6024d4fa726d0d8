# Plates with a stripe of planar anchoring in a homeotropic surround.
problem: nano
grid: {coarse: 8, refinements: 6}  # from 8 x 8 to 512 x 512 cells, as in the paper

# A twist of 90 degrees that tilts out of the plates' plane, because K2 is large.
problem: tilt-twist
grid: {coarse: 8, refinements: 6}  # from 8 x 8 to 512 x 512 cells, as in the paper

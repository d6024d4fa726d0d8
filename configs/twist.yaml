# A uniform twist of 45 degrees between two plates. The exact solution is known.
problem: twist
# The grids run from 8 x 8 to 512 x 512 cells, as in the paper: grid: {coarse: 8, refinements: 6}.

# A uniform twist of 45 degrees between two plates. The exact solution is known.
problem: twist
grid: {coarse: 8, refinements: 6}  # from 8 x 8 to 512 x 512 cells, as in the paper

# Two stripes on each plate, in a flexoelectric material: 4.46 million unknowns.
problem: flexo-nano
grid: {coarse: 8, refinements: 6}  # from 8 x 8 to 512 x 512 cells, as in the paper

# Section 6: the times of multigrid, as in the paper and as lcrun has it by default. The direct
# solvers have parts of their own, since they do not fit the finest grids.
name: timing
problem: flexo-nano
constraint: lagrange
linear_solver: multigrid
output: {fields: false, pictures: false, checkpoints: false}
sweep:
  multigrid.variant: [paper, fast]
  step: [damped, trust-region]

# Section 6: the times of UMFPACK, the paper's direct solver. It needs one rank.
name: timing-umfpack
problem: flexo-nano
constraint: lagrange
linear_solver: umfpack
output: {fields: false, pictures: false, checkpoints: false}
sweep:
  step: [damped, trust-region]

# Section 6: the times of MUMPS, which is lcrun's direct solver.
name: timing-mumps
problem: flexo-nano
constraint: lagrange
linear_solver: mumps
output: {fields: false, pictures: false, checkpoints: false}
sweep:
  step: [damped, trust-region]

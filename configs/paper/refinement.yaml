# Adaptive refinement, the first item of the paper's future work. Each accuracy is enough to tell
# the error of the paper's grid.
name: refinement
problem: nano
constraint: lagrange
step: trust-region
output: {fields: false, pictures: false, checkpoints: false}
sweep:
  - {problem: [nano], accuracy: [1e-7]}
  - {problem: [flexo-nano], accuracy: [3e-6]}

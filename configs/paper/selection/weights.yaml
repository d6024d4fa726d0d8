# The unmodified penalty with the simple trust region: the part of ../formulations.yaml that gives
# its tables' energies, errors and deviations.
name: weights
problem: twist
constraint: penalty
step: trust-region
output: {fields: false, pictures: false, checkpoints: false}
sweep:
  - problem: [twist, tilt-twist]
    penalty_weight: [1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9]
  - problem: [nano]
    penalty_weight: [1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8]

# The renormalized penalty at a weight of 1e5, with the trust region that suits it. A few runs of
# ../renormalized.yaml.
name: one-weight
problem: twist
constraint: penalty-renormalized
penalty_weight: 1e5
step: trust-region-2d
output: {fields: false, pictures: false, checkpoints: false}
sweep:
  problem: [twist, tilt-twist, nano]

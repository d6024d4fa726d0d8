# The Lagrange multiplier with damped steps. A few runs of ../formulations.yaml.
name: damped
problem: twist
constraint: lagrange
step: damped
output: {fields: false, pictures: false, checkpoints: false}
sweep:
  problem: [twist, tilt-twist, nano]

# A capillary with homeotropic walls: the director escapes along the axis. Saddle-splay tilts it
# further from the wall's normal, and lowers the energy.
problem:
  material: {K1: 10 pN, K2: 10 pN, K3: 10 pN, K24: 10 pN}
  cell: {mesh: capillary.msh, unit: 1 um}  # from capillary.geo
  boundaries:
    wall: {director: normal, anchoring: 2e-4 J/m^2}
probes: [{x: 0.5 um, z: 0 um}]

# Plates rubbed the same way. The splay state is the lowest at first, and the bend state later:
#   lcrun follow pi-cell --vary "problem.boundaries.top.voltage=0:2 V"
problem:
  material: {K1: 6.2 pN, K2: 3.9 pN, K3: 8.2 pN, eps_parallel: 18.5, eps_perpendicular: 7}
  cell: {thickness: 5 um}
  boundaries:
    bottom: {tilt: 10 deg, voltage: 0 V}
    top: {tilt: -10 deg, voltage: 0 V}
probes: [{}]

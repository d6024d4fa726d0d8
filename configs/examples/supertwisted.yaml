# A 270° twist that is bistable between about 2.8 and 3.3 V. See its hysteresis with
#   lcrun follow supertwisted --vary "problem.boundaries.top.voltage=2:4 V"
problem:
  material: {K1: 12 pN, K2: 6 pN, K3: 22 pN, eps_parallel: 10, eps_perpendicular: 5, pitch: 9 um}
  cell: {thickness: 6 um}
  boundaries:
    bottom: {tilt: 6 deg, azimuth: 0 deg, voltage: 0 V}
    top: {tilt: 6 deg, azimuth: 270 deg, voltage: 2 V}
probes: [{}]

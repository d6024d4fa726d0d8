# A vertically aligned cell, dark at 0 V and bright at 5 V, with two films that keep it dark from
# the side. Run it with `lcrun sweep`; `lcrun report` then draws its contrast. The constants are
# round numbers, and not those of a real mixture.
problem:
  material:
    {K1: 13 pN, K2: 6 pN, K3: 15 pN, eps_parallel: 3.6, eps_perpendicular: 7.5, n_o: 1.48, n_e: 1.57}
  cell: {thickness: 3.5 um}
  boundaries:
    bottom: {tilt: 89 deg, azimuth: 45 deg, voltage: 0 V}
    top: {tilt: 89 deg, azimuth: 45 deg, voltage: 0 V}
optics:
  wavelength: 550 nm
  polarizer: 0 deg
  analyzer: 90 deg
  films:
    - {thickness: 20 um, n_o: 1.5, n_e: 1.49, tilt: 90 deg}  # a negative C plate, of 200 nm
    - {thickness: 28 um, n_o: 1.5, n_e: 1.505, azimuth: 90 deg}  # an A plate, of 140 nm
  cone: {polar: 80 deg, rings: 16, spokes: 72}
sweep:
  problem.boundaries.top.voltage: "0:5:0.5 V"

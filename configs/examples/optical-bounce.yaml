# The twisted cell is switched off from 4 V. Its middle is thrown back past the normal by the flow
# that the relaxing director drives, and the light bounces. Try --set time.flow=false.
# The Leslie coefficients are those commonly quoted for 5CB; we have them second-hand.
problem:
  material:
    {K1: 6.2 pN, K2: 3.9 pN, K3: 8.2 pN, eps_parallel: 18.5, eps_perpendicular: 7, n_o: 1.53, n_e: 1.71,
     leslie: [-6.0 mPa s, -81.2 mPa s, -3.6 mPa s, 65.2 mPa s, 64.0 mPa s, -20.8 mPa s]}
  cell: {thickness: 5 um}
  boundaries:
    bottom: {tilt: 2 deg, azimuth: 0 deg, voltage: 0 V}
    top: {tilt: 2 deg, azimuth: 90 deg, voltage: 0 V}
probes: [{z: 2.5 um}]
optics: {wavelength: 550 nm, polarizer: 0 deg, analyzer: 90 deg}
time:
  until: 200 ms
  flow: true
  changes:
    - {at: 0 ms, set: {problem.boundaries.top.voltage: 4 V}}
    - {at: 50 ms, set: {problem.boundaries.top.voltage: 0 V}}

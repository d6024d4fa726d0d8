# The in-plane switching cell, switched on for 60 ms and off again.
# The viscosity is the one commonly quoted for 5CB; we have it second-hand.
problem:
  material:
    {K1: 6.2 pN, K2: 3.9 pN, K3: 8.2 pN, eps_parallel: 18.5, eps_perpendicular: 7, n_o: 1.53, n_e: 1.71,
     gamma1: 77.6 mPa s}
  cell: {thickness: 2 um, width: 24 um}
  boundaries:
    bottom:
      azimuth: 80 deg
      electrodes:
        - {x: [4.5 um, 7.5 um], voltage: 0 V}
        - {x: [16.5 um, 19.5 um], voltage: 0 V}
    top: {azimuth: 80 deg}
probes: [{x: 12 um, z: 1 um}, {x: 6 um, z: 1 um}]  # over a gap, and over an electrode
optics: {wavelength: 550 nm, polarizer: 80 deg, analyzer: 170 deg}
time:
  until: 100 ms
  changes:
    - at: 0 ms
      set:
        problem.boundaries.bottom.electrodes.0.voltage: -2.5 V
        problem.boundaries.bottom.electrodes.1.voltage: 2.5 V
    - at: 60 ms
      set:
        problem.boundaries.bottom.electrodes.0.voltage: 0 V
        problem.boundaries.bottom.electrodes.1.voltage: 0 V

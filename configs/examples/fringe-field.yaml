# One period of a fringe-field pixel: a strip under the alignment layer, and a common electrode
# under an insulator. The field that arches between them turns the director toward x.
problem:
  material:
    {K1: 6.2 pN, K2: 3.9 pN, K3: 8.2 pN, eps_parallel: 18.5, eps_perpendicular: 7, n_o: 1.53, n_e: 1.71}
  cell: {thickness: 2 um, width: 8 um}
  boundaries:
    bottom:
      tilt: 2 deg
      azimuth: 83 deg
      layers:  # from the liquid crystal outward
        - {thickness: 80 nm, eps: 3.5, electrodes: [{x: [2.5 um, 5.5 um], voltage: 3 V}]}
        - {thickness: 300 nm, eps: 6.7, voltage: 0 V}
    top: {tilt: 2 deg, azimuth: 83 deg, layers: [{thickness: 20 um, eps: 5}]}
probes: [{x: 2.5 um, z: 0.5 um}]  # over the strip's edge
optics: {wavelength: 550 nm, polarizer: 83 deg, analyzer: 173 deg}

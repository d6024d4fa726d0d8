# Ten turns of a right-handed helix, which reflect right circular light from 525 to 595 nm.
problem:
  material: {K1: 6.2 pN, K2: 3.9 pN, K3: 8.2 pN, pitch: 350 nm, n_o: 1.5, n_e: 1.7}
  cell: {thickness: 3.5 um}
  boundaries:
    bottom: {azimuth: 0 deg}
    top: {azimuth: 3600 deg}
optics:
  method: berreman
  wavelength: 560 nm
  polarizer: right
  analyzer: none
  outside_index: 1.6
  spectrum: {start: 450 nm, stop: 700 nm, points: 251}

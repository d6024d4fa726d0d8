# A droplet of radius 1 um whose weak homeotropic surface bends the director outward.
# The faint magnetic field only chooses the axis.
problem:
  material: {K1: 10 pN, K2: 10 pN, K3: 10 pN, K24: 10 pN, delta_chi: 1.43e-6, n_o: 1.53, n_e: 1.71}
  cell: {mesh: droplet.msh, unit: 1 um}  # from droplet.geo
  boundaries:
    surface: {director: normal, anchoring: 2e-5 J/m^2}
  magnetic_field: [0.3 T, 0 T, 0 T]
  initial_guess: {director: [1, 0, 0]}
probes: [{x: 0.5 um, y: 0 um, z: 0.5 um}]
optics: {wavelength: 550 nm, polarizer: 0 deg, analyzer: 90 deg}

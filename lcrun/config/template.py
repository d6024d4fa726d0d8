"""The commented config that ``lcrun init`` writes."""

_TEMPLATE = """\
# A config for lcrun. Check it with `lcrun check FILE`, and solve it with `lcrun solve FILE`.
# As it stands: a 90 degree twisted nematic cell at 1.5 V, between crossed polarizers.

problem:
  # A name (5CB, E7, MBBA), the constants, or some of them over a name: {base: 5CB, K2: 4 pN}
  material:
    K1: 6.2 pN               # splay
    K2: 3.9 pN               # twist
    K3: 8.2 pN               # bend
    eps_parallel: 18.5       # relative permittivities, needed with a voltage
    eps_perpendicular: 7
    n_o: 1.53                # refractive indices, needed for optics
    n_e: 1.71
    # pitch: 20 um           # for a chiral material; positive is right-handed

  cell:
    thickness: 5 um          # along z; alone, it makes a 1D slab
    # width: 10 um           # along x: a 2D cross-section
    # depth: 10 um           # along y: a 3D box

  # bottom and top; left and right; front and back. A pair that is not named is periodic.
  boundaries:
    bottom:
      tilt: 2 deg            # out of the plate; or a formula, such as 0.1*sin(2*pi*x/width)
      azimuth: 0 deg         # from x towards y
      voltage: 0 V           # a boundary without one is insulating
    top:
      tilt: 2 deg
      azimuth: 90 deg        # the difference between the plates is the twist to start from
      voltage: 1.5 V
      # anchoring: 1e-4 J/m^2  # weak anchoring; the default is strong

probes:                      # where to report the director and the potential
  - {z: 2.5 um}

optics: {wavelength: 550 nm, polarizer: 0 deg, analyzer: 90 deg}

# The method and the grid are chosen to suit the cell; `lcrun check` shows them all.
# grid: {coarse: 16, refinements: 3}
# accuracy: 1e-7

# For `lcrun sweep FILE`: a list, or a range START:STOP:STEP, for any dotted key.
# sweep: {problem.boundaries.top.voltage: "0:3:0.25 V"}
"""


def template() -> str:
    """A config that solves as it stands, with the commonest other keys in comments."""
    return _TEMPLATE

# A well whose four walls hold the director along them. It has two diagonal states and four
# rotated ones:
#   lcrun states square-well
problem:
  material: {K1: 10 pN, K2: 10 pN, K3: 10 pN}
  cell: {thickness: 5 um, width: 5 um}
  boundaries:
    bottom: {tilt: 0 deg, anchoring: 5e-5 J/m^2}
    top: {tilt: 0 deg, anchoring: 5e-5 J/m^2}
    left: {tilt: 90 deg, anchoring: 5e-5 J/m^2}
    right: {tilt: 90 deg, anchoring: 5e-5 J/m^2}

"""The most that a config may hold. Each limit is far above real use and cheap to enforce."""

FILE_BYTES = 256 * 1024
NESTING = 20
VALUES = 10_000  # keys and values, with aliases written out; a text counts once per 100 characters
FORMULA_LENGTH = 2_000
FORMULA_DEPTH = 100
SWEEP_POINTS = 10_000
PROBES = 1_000
ELECTRODES = 100  # on one boundary
MESH_BYTES = 256 * 1024 * 1024
MISTAKES_SHOWN = 50
LAYERS = 20
SAMPLES = 5_000
CHANGES = 1_000

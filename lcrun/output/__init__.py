"""What is made of a finished solution: probes, profiles, optics, pictures and ParaView files."""

# Every file that a run can write from its solution.
FILES = (
    "animation.gif",
    "history.csv",
    "history.png",
    "series.pvd",
    "cone.csv",
    "cone.png",
    "device.vtr",
    "device.vtu",
    "director.png",
    "fields.vti",
    "fields.vtr",
    "fields.vtu",
    "microscope.png",
    "optics.csv",
    "profile.csv",
    "profile.png",
    "spectrum.csv",
    "spectrum.png",
)
SERIES = "series"  # the folder of a history's samples

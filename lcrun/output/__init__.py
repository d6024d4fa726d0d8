"""What is made of a finished solution: probes, profiles, optics, pictures and ParaView files."""

# Every file that `finish` can write into a run folder.
FILES = (
    "animation.gif",
    "history.csv",
    "history.png",
    "series.pvd",
    "director.png",
    "fields.vti",
    "fields.vtr",
    "fields.vtu",
    "microscope.png",
    "optics.csv",
    "profile.csv",
    "profile.png",
    "spectrum.csv",
)
SERIES = "series"  # the folder of a history's samples

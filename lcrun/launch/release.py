"""The release of Firedrake that lcrun is made for: it uses names that Firedrake keeps private."""

from importlib import metadata

FIREDRAKE = "2026.10"


def mismatch() -> str | None:
    """What to tell the user if the installed Firedrake is of another release."""
    try:
        installed = metadata.version("firedrake")
    except metadata.PackageNotFoundError:
        return None  # Importing it will say so.
    if installed.split(".")[:2] == FIREDRAKE.split("."):
        return None
    return f"lcrun is made for Firedrake {FIREDRAKE}, and may not work with this one, {installed}."

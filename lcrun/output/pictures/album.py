"""The pictures that a run has."""

from collections.abc import Collection, Iterator

from lcrun.output.optics import Cone, Spectrum, View
from lcrun.output.pictures.choices import PICTURES, Choices
from lcrun.output.pictures.cone import cone_sheet
from lcrun.output.pictures.director import director_sheet
from lcrun.output.pictures.microscope import microscope_sheet, spectrum_sheet
from lcrun.output.pictures.profile import profile_sheet
from lcrun.output.pictures.sheet import Sheet
from lcrun.output.profile import profile
from lcrun.output.setting import Setting
from lcrun.output.snapshot import Snapshot


def sheets(
    snapshot: Snapshot,
    setting: Setting,
    view: View | None,
    choices: Choices | None = None,
    names: Collection[str] = PICTURES,
) -> Iterator[tuple[str, Sheet]]:
    """Those of `names` that there is something to show for."""
    choices = choices or Choices()
    if "profile" in names:
        line = profile(snapshot, setting.normal, choices.slices)
        volts = snapshot.potential
        voltage = 0.0 if volts is None else float(volts.max() - volts.min())
        yield "profile", profile_sheet(line, setting.si, voltage, choices)
    if "director" in names:
        yield "director", director_sheet(snapshot, setting, choices)
    if "microscope" in names and view and (view.positions or view.light.wavelength is None):
        yield "microscope", microscope_sheet(view, setting.si, choices.width)


def scan_sheets(
    setting: Setting, spectrum: Spectrum | None, cone: Cone | None
) -> Iterator[tuple[str, Sheet]]:
    """The pictures of the light over a range of wavelengths, and over the viewing cone."""
    if setting.optics and spectrum:
        yield "spectrum", spectrum_sheet(spectrum, setting.optics[-1], setting.si)
    if setting.optics and cone:
        yield "cone", cone_sheet(cone, setting.optics[-1], setting.si)

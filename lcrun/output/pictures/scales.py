"""Units, tick marks and colour scales."""

from dataclasses import dataclass
from math import ceil, floor, log10

import numpy as np

PREFIXES = {-12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M", 9: "G"}

Palette = tuple[tuple[int, int, int], ...]

# Light enough everywhere for dark rods to stand out.
RISING = ((255, 252, 224), (254, 227, 145), (253, 174, 90), (240, 115, 70), (205, 70, 100))
SIGNED = ((70, 135, 200), (160, 200, 230), (250, 250, 248), (248, 180, 145), (220, 90, 75))
CYCLIC = ((165, 130, 205), (110, 175, 230), (250, 250, 248), (240, 150, 110), (165, 130, 205))


@dataclass(frozen=True)
class Axis:
    """A range of a quantity. An SI unit gets the prefix that suits the range."""

    name: str
    low: float
    high: float
    unit: str = ""
    size: float | None = None  # what the prefix should suit, if not this range
    numbered: bool = True

    @property
    def exponent(self) -> int:
        size = self.size or max(abs(self.low), abs(self.high))
        if self.unit in ("", "°") or size == 0:
            return 0
        return min(max(3 * floor(log10(size * 1.001) / 3), min(PREFIXES)), max(PREFIXES))

    @property
    def label(self) -> str:
        return f"{self.name} ({PREFIXES[self.exponent]}{self.unit})" if self.unit else self.name

    def fraction(self, values: np.ndarray | float) -> np.ndarray:
        return (np.asarray(values) - self.low) / (self.high - self.low)

    def ticks(self, most: int) -> list[tuple[float, str]]:
        """Round values in the range, at most about `most` intervals apart, with their text."""
        if not self.numbered:
            return []
        least = (self.high - self.low) / max(most, 2)
        decade = 10.0 ** floor(log10(least))
        steps = [decade * factor for factor in (1, 2, 5, 10)]
        if self.unit == "°" and 10 < least <= 360:
            steps = [15, 30, 45, 90, 180, 360]
        step = next(step for step in steps if step >= least * (1 - 1e-9))
        numbers = range(ceil(self.low / step - 1e-6), floor(self.high / step + 1e-6) + 1)
        return [(k * step, number(k * step / 10.0**self.exponent)) for k in numbers]


BLANK = Axis("", 0, 1, numbered=False)


def number(value: float) -> str:
    return f"{value + 0.0:.6g}".replace("-", "−")


def quantity(value: float, unit: str) -> str:
    """A value with its unit, such as 2.5 µm."""
    exponent = Axis("", 0, value, unit).exponent
    return f"{number(float(f'{value / 10.0**exponent:.4g}'))} {PREFIXES[exponent]}{unit}".strip()


def widened(low: float, high: float, least: float) -> tuple[float, float]:
    """The range, at least `least` wide, so that rounding noise is not drawn as structure."""
    least = max(least, 1e-3 * max(abs(low), abs(high)))
    extra = max(least - (high - low), 0) / 2
    return low - extra, high + extra


def paint(fractions: np.ndarray, palette: Palette) -> np.ndarray:
    """(..., 3) bytes for fractions of a colour scale. NaN is grey."""
    stops, levels = np.linspace(0, 1, len(palette)), np.linspace(0, 1, 255)
    table = np.column_stack([np.interp(levels, stops, channel) for channel in np.array(palette).T])
    table = np.vstack([table, [205, 208, 212]]).round().astype(np.uint8)
    return table[np.nan_to_num(np.clip(fractions, 0, 1) * 254 + 0.5, nan=255).astype(np.uint8)]

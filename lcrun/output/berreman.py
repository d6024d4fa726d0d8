"""Maxwell's equations in a stratified medium, by Berreman's 4×4 matrices.

With x in the plane of incidence, ψ = (E_x, H_y, E_y, −H_x) obeys dψ/dz = i k Δ ψ. Each sublayer is
one step of the fourth-order Magnus method, which conserves the flow of energy.

A product of all the steps would lose the wave that passes a thick mirror beside the one that grows
in it. So the two solutions that leave through the top are carried downward, and after every few
sublayers they are mixed anew to have unit incoming amplitudes.

Matrices have their rows and columns first, and many of them lie along the later axes.
"""

from collections.abc import Iterator
from math import ceil, factorial, log2

import numpy as np

from lcrun.output.light import Coating, Light, Waves

GROUP = 16  # sublayers between two mixings
BATCH = 160  # pairs of a wave and a column that are worked on at a time


def scattering(
    director: np.ndarray, heights: np.ndarray, waves: Waves, light: Light
) -> tuple[np.ndarray, np.ndarray]:
    """(2, 2, waves, columns), twice: the passed and the reflected (p, s) for each incoming one.

    `director` is (3, Gauss point, sublayer, column), from the bottom up. Where it is short, the
    rest of the sublayer is glass.
    """
    shape = (len(waves), director.shape[-1])
    wave, column = np.indices(shape).reshape(2, -1)
    batches = (slice(start, start + BATCH) for start in range(0, len(wave), BATCH))
    found = [_descend(director[..., column[b]], heights, waves[wave[b]], light) for b in batches]
    passed, reflected = np.concatenate(found, axis=-1).reshape(2, 2, 2, *shape)
    return passed, reflected


def _descend(director: np.ndarray, heights: np.ndarray, waves: Waves, light: Light) -> np.ndarray:
    cosine, glass = np.sqrt(1 - (waves.sine / light.glass) ** 2), light.glass
    # In the glass, an upward p and s wave of unit amplitude have these E and H along the plates.
    one = np.ones_like(cosine)
    electric, magnetic = np.array([cosine, one])[:, None], glass * np.array([one, cosine])[:, None]
    passed = np.eye(2)[:, :, None] * (one + 0j)
    fields, reflected = np.zeros((4, 2, len(waves)), complex), 0 * passed
    fields[::2], fields[1::2] = passed * electric, passed * magnetic

    def steps() -> Iterator[np.ndarray]:
        yield from (_coating(layer, waves) for layer in reversed(light.above))
        for start in reversed(range(0, len(heights), GROUP)):
            group = slice(start, start + GROUP)
            yield _sublayers(director[:, :, group], heights[group], waves, glass)
        yield from (_coating(layer, waves) for layer in light.below)

    for step in steps():
        fields = _times(step, fields)
        e, h = fields[::2] / electric, fields[1::2] / magnetic
        (a, b), (c, d) = (e + h) / 2
        mixing = np.array([[d, -b], [-c, a]]) / (a * d - b * c)
        fields, passed = _times(fields, mixing), _times(passed, mixing)
        reflected = _times((e - h) / 2, mixing)
    return np.array([passed, reflected])


def _coating(layer: Coating, waves: Waves) -> np.ndarray:
    """From ψ on top of an isotropic layer to ψ beneath it."""
    thickness, index = layer
    normal = np.sqrt(index**2 - waves.sine**2)
    phase, step = waves.wavenumber * thickness * normal, np.zeros((4, 4, len(waves)), complex)
    for row, admittance in ((0, index**2 / normal), (2, normal)):
        step[row, row] = step[row + 1, row + 1] = np.cos(phase)
        step[row, row + 1] = -1j * np.sin(phase) / admittance
        step[row + 1, row] = -1j * np.sin(phase) * admittance
    return step


def _sublayers(director: np.ndarray, heights: np.ndarray, waves: Waves, glass: float) -> np.ndarray:
    """From ψ on top of these sublayers to ψ beneath them."""
    lower, upper = (_delta(director[:, point], waves, glass) for point in (0, 1))
    phase = np.outer(heights, waves.wavenumber)
    commutator = _times(upper, lower) - _times(lower, upper)
    exponent = commutator * (phase**2 * (3**0.5 / 12)) - (lower + upper) * (0.5j * phase)
    size = (phase * np.maximum(np.maximum(waves.n_o, waves.n_e), glass)).max()
    steps = _exponential(exponent, size)
    while (count := steps.shape[2]) > 1:
        even = count // 2 * 2
        joined = _times(steps[:, :, :even:2], steps[:, :, 1:even:2])
        steps = np.concatenate([joined, steps[:, :, even:]], axis=2)
    return steps[:, :, 0]


def _delta(director: np.ndarray, waves: Waves, glass: float) -> np.ndarray:
    """Δ for the permittivity n_o² + (n_e² − n_o²) n n. Thin slices of two media have the mean."""
    cos, sin, sine = np.cos(waves.azimuth), np.sin(waves.azimuth), waves.sine
    x, y = cos * director[0] + sin * director[1], cos * director[1] - sin * director[0]
    share, excess = x * x + y * y + director[2] ** 2, waves.n_e**2 - waves.n_o**2
    upright = waves.n_o**2 + excess * director[2] ** 2 / (share + np.finfo(float).tiny)
    lean, planar = -sine * excess * director[2] / upright, excess * waves.n_o**2 / upright
    across = share * waves.n_o**2 + (1 - share) * glass**2
    inverse = share / upright + (1 - share) / glass**2
    delta = np.zeros((4, 4, *x.shape))
    delta[0, 0] = delta[1, 1] = lean * x
    delta[0, 2] = delta[3, 1] = lean * y
    delta[1, 2] = delta[3, 0] = planar * x * y
    delta[0, 1], delta[1, 0] = 1 - sine**2 * inverse, across + planar * x * x
    delta[2, 3], delta[3, 2] = 1, across + planar * y * y - sine**2
    return delta


def _exponential(matrix: np.ndarray, size: float) -> np.ndarray:
    """To 1e-10, for eigenvalues up to `size`: Taylor's series of degree 12 for a part, squared."""
    halvings = max(ceil(log2(size / 1.05)), 0)
    first = matrix * 0.5**halvings
    second = _times(first, first)
    third = _times(second, first)
    total = third * (1 / factorial(12))
    for degree in (9, 6, 3, 0):
        total += first * (1 / factorial(degree + 1)) + second * (1 / factorial(degree + 2))
        total[range(4), range(4)] += 1 / factorial(degree)
        total = _times(third, total) if degree else total
    for _ in range(halvings):
        total = _times(total, total)
    return total


def _times(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    total = left[:, 0, None] * right[0]
    for inner in range(1, len(right)):
        total += left[:, inner, None] * right[inner]
    return total

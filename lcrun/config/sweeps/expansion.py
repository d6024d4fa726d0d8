"""The points of a sweep."""

import itertools
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from lcrun.config.load import Source, read_document
from lcrun.config.overrides import apply_overrides, assign, split_option
from lcrun.config.resolve import resolve
from lcrun.config.schema import Config
from lcrun.config.sweeps.points import Point, make_point
from lcrun.config.sweeps.products import Axis, Product, read_axis, read_products, size
from lcrun.reading import limits
from lcrun.reading.document import Document
from lcrun.reading.mistakes import ConfigError, Key, Mistake, Place, fold, refuse
from lcrun.reading.ranges import TOO_MANY_POINTS

_CONSTRAINT, _STEP, _WEIGHT = ("constraint",), ("step",), ("penalty_weight",)
_PAPER_WEIGHTS = [10.0**n for n in range(1, 10)]
_FAILURES_SOUGHT = 20  # points with mistakes; any more would only repeat them


def describes_sweep(source: Source) -> bool:
    """Whether a config has a ``sweep`` of its own."""
    return read_document(source, ()).get("sweep") is not None


def load_sweep(
    source: Source,
    overrides: Sequence[str] = (),
    vary: Sequence[str] = (),
    weights: str | Sequence[str | float] | None = None,
) -> list[Point]:
    """Every distinct point of a sweep, each one validated. Raises InputError.

    ``vary`` (each KEY=V1,V2,...) and ``weights`` multiply the config's own sweep, and replace its
    values for the same key. A key in ``overrides`` is fixed. With no sweep described at all, a
    benchmark gives the paper's comparison of the Lagrange multiplier with nine penalty weights.
    """
    document = read_document(source, overrides)
    fixed = _fixed_keys(overrides)
    products, mistakes = read_products(document)
    varied, weight_axis = _read_options(vary, weights, fixed, mistakes)
    if mistakes:
        raise document.error(mistakes)
    if not products and (weight_axis or not varied):
        products = _comparison(document, weight_axis, fixed, varied)
    elif weight_axis and any(_WEIGHT in product for product in products):
        products = [p | {_WEIGHT: weight_axis} if _WEIGHT in p else p for p in products]
    elif weight_axis:
        varied[_WEIGHT] = weight_axis
    products = [
        {key: axis for key, axis in product.items() if key not in fixed} | varied
        for product in products or [{}]
    ]
    if sum(map(size, products)) > limits.SWEEP_POINTS:
        raise refuse(TOO_MANY_POINTS, Place("--vary") if vary else document.place(("sweep",)))
    points = _points(document, products, overrides)
    asked = weight_axis or varied.get(_WEIGHT)
    if asked and all(point.config.penalty_weight is None for point in points):
        text = "No point uses the weight, since all are lagrange. Add --set constraint=penalty."
        raise refuse(text, asked.place, _WEIGHT)
    return points


def _fixed_keys(overrides: Sequence[str]) -> set[Key]:
    keys = set()
    for override in overrides:
        with suppress(ConfigError):  # the document holds this mistake already
            keys.add(split_option(override, Place("--set"), "")[0])
    return keys


def _read_options(
    vary: Sequence[str],
    weights: str | Sequence[str | float] | None,
    fixed: set[Key],
    mistakes: list[Mistake],
) -> tuple[Product, Axis | None]:
    """The axes of ``--vary`` and of ``--weights``. What is wrong is added to ``mistakes``."""
    options = [(Place("--vary"), option) for option in vary]
    if weights is not None:
        text = weights if isinstance(weights, str) else ",".join(map(str, weights))
        options.append((Place("--weights"), f"penalty_weight={text}"))
    axes: Product = {}
    for place, option in options:
        try:
            key, text = split_option(option, place, "grid.refinements=2,3,4")
            if key in axes or key in fixed:
                raise refuse("Another option gives this key too. Keep one.", place, key)
            axes[key] = read_axis(text, key, place)
        except ConfigError as error:
            mistakes += error.mistakes
    return axes, None if weights is None else axes.pop(_WEIGHT, None)


def _comparison(
    document: Document, weights: Axis | None, fixed: set[Key], varied: Product
) -> list[Product]:
    """The multiplier against the penalty at each weight; for a benchmark, with both steps."""
    benchmark = isinstance(document.get("problem"), str)
    if not benchmark and weights is None:
        resolve(document)  # mistakes in the cell come first
        text = "Nothing to vary. Give --vary KEY=V1,V2,..., --weights, or a sweep in the config."
        raise refuse(text, document.place(()))
    constraint = fold(str(document.get("constraint") or "lagrange"))
    penalty = "penalty" if constraint == "lagrange" else document.get("constraint")
    steps: Product = {_STEP: Axis(["damped", "trust-region"], None)} if benchmark else {}
    multiplier: Product = {_CONSTRAINT: Axis(["lagrange"], None)}
    penalties: Product = {
        _CONSTRAINT: Axis([penalty], None),
        _WEIGHT: weights or Axis(_PAPER_WEIGHTS, None),
    }
    two_d = fold(str(document.get("step"))) == "trustregion2d" and (_STEP in fixed or not benchmark)
    if _CONSTRAINT in varied or (constraint != "lagrange" and (_CONSTRAINT in fixed or two_d)):
        return [penalties | steps]
    return [multiplier | steps, penalties | steps]


def _points(document: Document, products: list[Product], overrides: Sequence[str]) -> list[Point]:
    all_keys = {key for product in products for key in product}
    points: dict[Config, Point] = {}
    failures: list[ConfigError] = []
    for product in products:
        for values in itertools.product(*(axis.values for axis in product.values())):
            given = dict(zip(product, values, strict=True))
            try:
                config = resolve(_at_point(document, product, given, overrides))
                points.setdefault(config, make_point(config, given, all_keys))
            except ConfigError as error:
                failures.append(error)
            if len(failures) >= _FAILURES_SOUGHT:
                break  # each later product adds at most one more
    if failures:
        raise ConfigError(mistake for error in failures for mistake in error.mistakes)
    return _with_distinct_labels(list(points.values()))


def _at_point(
    document: Document, product: Product, given: dict[Key, object], overrides: Sequence[str]
) -> Document:
    """Groups are set before the keys inside them, so that problem and problem.cell both vary."""
    for key in sorted(given, key=len):
        document = assign(document, key, given[key], product[key].place)
        inside = [o for o in overrides if any(k[: len(key)] == key for k in _fixed_keys([o]))]
        document = apply_overrides(document, inside)
    return document


def _with_distinct_labels(points: list[Point]) -> list[Point]:
    seen: Counter[str] = Counter()
    labelled = []
    for point in points:
        seen[point.label] += 1
        count = seen[point.label]
        labelled.append(point if count == 1 else replace(point, label=f"{point.label} ({count})"))
    return labelled

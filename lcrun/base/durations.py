"""Simulated times, in a handy unit."""


def time_unit(span: float, si: bool) -> tuple[str, float]:
    """Its name, and its size in seconds."""
    if not si:
        return "", 1.0
    return ("s", 1.0) if span >= 1 else ("us", 1e-6) if 0 < span < 1e-4 else ("ms", 1e-3)


def duration(time: float, si: bool) -> str:
    name, size = time_unit(time, si)
    return f"{time / size:.4g} {name}".rstrip()

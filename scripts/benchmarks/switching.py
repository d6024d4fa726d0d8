"""Cycles in time, each beside the static work that it is measured against."""


def pairs(lcrun):
    """The commands, by name. `lcrun` is how the program is started."""
    return [
        {
            "slab, on and off with flow": [*lcrun, "evolve", "optical-bounce"],
            "31-point sweep": [*lcrun, "sweep", "twisted-nematic-sweep"],
        },
        {
            "in-plane cycle": [*lcrun, "evolve", "in-plane-cycle"],
            "in-plane solve": [*lcrun, "solve", "in-plane-switching"],
        },
    ]

"""How a solve fails."""


class Diverged(Exception):
    """The solve cannot go on; the message is the cause. Every rank raises it together.

    It is stored as the config's result, so what another machine might not meet is a `RunFailed`.
    """

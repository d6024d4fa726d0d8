"""Treat every polite request to stop in the same way."""

import signal
from collections.abc import Callable


def on_request_to_stop(handler: Callable[..., None]) -> None:
    """Call `handler` on SIGINT, SIGTERM and, unless under nohup, SIGHUP."""
    signal.signal(signal.SIGINT, handler)
    signal.signal(signal.SIGTERM, handler)
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        signal.signal(signal.SIGHUP, handler)


def _interrupt(*_: object) -> None:
    # Once is enough: a second signal must not break off the tidying up.
    on_request_to_stop(lambda *_: None)
    raise KeyboardInterrupt


def interrupt_on_signals() -> None:
    """Make each such request look like Ctrl-C."""
    on_request_to_stop(_interrupt)

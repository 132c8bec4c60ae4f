"""Makes sure that Ctrl-C and SIGTERM end the process, wherever they find it."""

import os
import signal
import sys
import time
from _thread import start_new_thread
from typing import Any

DELAY = 0.01
"""In seconds: time enough to leave the code that lost the signal."""


def end_by_exceptions() -> None:
    """An exception lets the process remove its partial files and stop its workers.

    Python drops an exception that is raised inside a `__del__` or a weak reference's callback, and
    a signal's handler may run there as anywhere. Such a signal is sent again.
    """
    report = sys.unraisablehook

    def lost(event: Any) -> None:
        if isinstance(event.exc_value, KeyboardInterrupt | _Terminated):
            number = signal.SIGTERM if event.exc_type is _Terminated else signal.SIGINT
            start_new_thread(_send_later, (number,))
        else:
            report(event)

    sys.unraisablehook = lost
    signal.signal(signal.SIGTERM, _terminate)


class _Terminated(SystemExit):
    pass


def _terminate(number: int, frame: Any) -> None:
    raise _Terminated(128 + number)


def _send_later(number: int) -> None:
    time.sleep(DELAY)
    os.kill(os.getpid(), number)

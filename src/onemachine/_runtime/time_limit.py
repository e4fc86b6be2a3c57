"""The `time_limit` of the public algorithms, and their response to Ctrl-C.

An algorithm only ever checks its `budget`. The decorator `time_limited` supplies that budget:

- If the caller passes a budget and no time limit, as the package itself does, the call is direct.
- With a time limit, the algorithm runs in a second thread, under `supervise`.
- With neither, there is no clock to advance, and only Ctrl-C must be noticed. Starting a thread would take
  longer than many such calls do, so the algorithm runs in the caller's thread, with an `_InterruptListener`.
"""

import inspect
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable
from functools import cache, wraps
from numbers import Real
from typing import Any, cast

from .budget import GIGABYTE, UNLIMITED, Budget, T, interrupts_are_raised, supervise
from .errors import InputError
from .kernel import INFINITY, F

# Nobody can aim Ctrl-C at a call that is younger than this many seconds. It was meant for the program around
# the call, such as a loop over many instances, so it is raised as usual.
_REACTION_TIME = 0.1


def check_time_limit(time_limit: Any) -> None:
    """Raise an InputError unless the value is None or a number of seconds."""
    if time_limit is not None and not (isinstance(time_limit, Real) and float(time_limit) >= 0):
        raise InputError(f"the time limit must be 0 or more seconds, not {time_limit!r}")


def time_limited(algorithm: F) -> F:
    """Make an algorithm stop at its `time_limit`, and on Ctrl-C, with its best result so far.

    The algorithm must declare `budget: Budget = UNLIMITED` and `*, time_limit: float | None = None`. Its body
    ignores the second, which is there so that type checkers, `help` and the reference show it.
    """
    parameters = list(inspect.signature(algorithm).parameters)
    if not {"budget", "time_limit"} <= set(parameters):
        raise TypeError(f"{algorithm.__name__} must declare the parameters budget and time_limit")
    position = parameters.index("budget")

    @wraps(algorithm)
    def limited(*arguments: Any, time_limit: float | None = None, **keywords: Any) -> Any:
        by_position = len(arguments) > position
        given = arguments[position] if by_position else keywords.get("budget")
        if given is not None and time_limit is None:
            return algorithm(*arguments, **keywords)

        def work(budget: Budget) -> Any:
            if by_position:
                return algorithm(*arguments[:position], budget, *arguments[position + 1 :], **keywords)
            return algorithm(*arguments, **keywords | {"budget": budget})

        check_time_limit(time_limit)
        began = time.perf_counter()
        result, interrupted = _run(work, time_limit, given or UNLIMITED)
        if interrupted:
            if (seconds := time.perf_counter() - began) < _REACTION_TIME or interrupts_are_raised.get():
                raise KeyboardInterrupt
            message = f"{algorithm.__name__} was interrupted after {seconds:.3f} s, and returns its best"
            advice = "To stop the whole program, hold Ctrl-C down."
            warnings.warn(f"{message} result so far. {advice}", RuntimeWarning, stacklevel=2)
        return result

    return cast(F, limited)


def _run(work: Callable[[Budget], T], seconds: float | None, outer: Budget) -> tuple[T, bool]:
    """Run the work within `seconds` and the `outer` budget. Return its result, and whether Ctrl-C came."""
    if seconds is None:
        handler = signal.getsignal(signal.SIGINT)
        if threading.current_thread() is not threading.main_thread() or not callable(handler):
            return work(outer), False  # Python delivers no Ctrl-C here.
        if isinstance(handler, _InterruptListener):
            return work(handler.budget), False  # One algorithm has called another, and will report it.
        if handler is signal.default_int_handler and not _wakeup_socket_is_taken():
            return _listener(os.getpid()).run(work)
    elif outer.timed:
        seconds = min(seconds, outer.seconds_left)
    result, _, interrupted = supervise(work, seconds, outer.memory / GIGABYTE, lambda *_: None)
    return result, interrupted


def _wakeup_socket_is_taken() -> bool:
    """Whether something else, such as an event loop, receives this process's signals through a socket."""
    descriptor = signal.set_wakeup_fd(-1)
    if descriptor != -1:
        signal.set_wakeup_fd(descriptor)
    return descriptor != -1


class _InterruptListener:
    """Spends its `budget` on Ctrl-C, even while the main thread is inside compiled code.

    Python runs a signal handler only after compiled code has returned. But it writes the signal's number at
    once to the socket that `signal.set_wakeup_fd` names. A thread sleeps on the other end of that socket.
    """

    def __init__(self) -> None:
        import socket  # Most processes never need it.

        self.budget, self._presses = UNLIMITED._replace(clock=UNLIMITED.clock.copy()), 0
        self._receiver, self._sender = socket.socketpair()
        self._receiver.setblocking(True)
        self._sender.setblocking(False)
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        with self._receiver:
            while signal_numbers := self._receiver.recv(64):
                if signal.SIGINT in signal_numbers:
                    self.budget.clock[0] = INFINITY

    def __call__(self, *_: Any) -> None:
        """Handle the signal in Python. The first Ctrl-C raises nothing, so that the result is not lost."""
        self.budget.clock[0] = INFINITY
        _listener.cache_clear()  # The budget is spent for good, so the next call needs a new listener.
        self._presses += 1
        if self._presses > 1:
            self._restore_signals()  # The exception may break into `run` before that has done so.
            raise KeyboardInterrupt

    def run(self, work: Callable[[Budget], T]) -> tuple[T, bool]:
        """Run the work in this thread. Return its result, and whether Ctrl-C was pressed."""
        try:
            signal.signal(signal.SIGINT, self)
            signal.set_wakeup_fd(self._sender.fileno())
            result = work(self.budget)
        finally:
            self._restore_signals()
            if self._presses:
                self._sender.close()  # This ends the listening thread.
        return result, self._presses > 0

    def _restore_signals(self) -> None:
        signal.set_wakeup_fd(-1)
        signal.signal(signal.SIGINT, signal.default_int_handler)


@cache
def _listener(process_id: int) -> _InterruptListener:
    """Return this process's listener. A forked process needs its own, because it inherits no threads."""
    return _InterruptListener()

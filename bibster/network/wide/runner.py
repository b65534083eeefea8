"""Keeps OpenDHT's thread and Python's from waiting for each other for ever.

OpenDHT calls back on its own thread while it holds its mutex, and then needs the GIL. Its binding never
releases the GIL, not even to wait for that mutex, as it does to stop or to report on itself. So:

- Those calls are made only while the runner is idle: while OpenDHT holds no callback of ours.
- Requests cannot be cancelled. A runner that is closed while busy lingers until they have timed out, and
  whoever wants its port meanwhile takes it over.
- A thread that asks for the GIL while Python ends may crash the process, so a runner that is still busy
  then has its thread parked.
"""

import asyncio
import atexit
import contextlib
import socket
import threading
import time
import weakref
from collections.abc import Callable, Iterator
from typing import Any

Place = tuple[str | None, int]
"""The interface and the port."""
_LOOK_SECONDS = 0.02
_PARKING_SECONDS = 5.0
_lingering: dict[Place, "Runner"] = {}
_handover = threading.Lock()
_slot = threading.Lock()


def take_over(place: Place) -> "Runner | None":
    with _handover:
        return _lingering.pop(place, None)


class Runner:
    def __init__(self, interface: str | None, start: Callable[[], Any], start_echo: Callable[[], Any]):
        """Each callable starts an `opendht.DhtRunner`. The echo is one that the first can ping."""
        self.dht = start()
        self.place: Place = (interface, self.dht.getBound().getPort())
        id = self.dht.getNodeId()
        self.id: str = id.toString().decode()
        self._no_key = type(id)()
        self.can_listen = all(self.dht.getBound(each).getPort() for each in (socket.AF_INET, socket.AF_INET6))
        """With only one of its two sockets, OpenDHT gives no token by which to stop a listener."""
        self._start_echo = start_echo
        self._held: set[weakref.ref[Callable[..., object]]] = set()
        self._listeners = 0
        self._loop: asyncio.AbstractEventLoop | None = None
        atexit.register(self._at_exit)

    @property
    def idle(self) -> bool:
        return not (self._held or self._listeners)

    def callback(self, outcome: asyncio.Future[bool]) -> Callable[..., None]:
        """For OpenDHT to call when a request is over. Keep no reference to it."""
        loop = self._loop = outcome.get_loop()  # Or the callback might free the loop, which runs Python.

        def done(succeeded: bool, *_: object) -> None:
            if not outcome.done():
                with contextlib.suppress(RuntimeError):  # The loop has closed.
                    loop.call_soon_threadsafe(settle, outcome, succeeded)

        return self._holding(done)

    def afterwards(self, action: Callable[[], object]) -> None:
        """Has OpenDHT's thread do this when it has taken up all earlier requests."""
        # A get for no key fails at once, and sends nothing.
        self.dht.get(self._no_key, bool, self._holding(lambda *_: action()))

    @contextlib.contextmanager
    def listening(self, key: Any, take: Callable[..., bool]) -> Iterator[None]:
        """All the binding's tokens share one slot for the callback, which cancelling frees, and too early."""
        with _slot:
            token = self.dht.listen(key, take)
            callback = token._cb.pop("cb")
        self._listeners += 1
        try:
            yield
        finally:
            with _slot:
                token._cb["cb"] = callback
                self.dht.cancelListen(token)
                token._cb.clear()
            self.afterwards(lambda: callback)
            self._listeners -= 1

    def _holding(self, done: Callable[..., object]) -> Callable[..., Any]:
        # Dropping the callback is the last that OpenDHT's thread does with the GIL, and `discard` cannot
        # be interrupted. A count kept by `done` itself would reach zero while that thread still needs it.
        self._held.add(weakref.ref(done, self._held.discard))
        return done

    def stop(self) -> None:
        if self.idle:
            self._join()
        else:
            _lingering[self.place] = self
            threading.Thread(target=self._linger, name="bibster-lingering", daemon=True).start()

    def _linger(self) -> None:
        while True:
            time.sleep(_LOOK_SECONDS)
            with _handover:
                if _lingering.get(self.place) is not self:
                    return
                if self.idle:
                    del _lingering[self.place]
                    self._join()

    def _join(self) -> None:
        self.dht.join()
        atexit.unregister(self._at_exit)

    def _at_exit(self) -> None:
        take_over(self.place)
        parked = threading.Event()

        def park(_: bool, never_freed: Runner = self) -> None:
            parked.set()
            threading.Event().wait()

        if self.dht.isRunning():
            # Only a ping is never queued behind others.
            echo = self._start_echo()
            self.dht.ping(echo.getBound(), park)
            parked.wait(_PARKING_SECONDS)
            echo.join()


def settle(outcome: asyncio.Future[bool], succeeded: bool) -> None:
    if not outcome.done():
        outcome.set_result(succeeded)

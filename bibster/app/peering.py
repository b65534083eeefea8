"""A home has one peer, however many processes use it.

The process that holds the home's lock runs the peer thread. The others reach it through the channel,
and one of them takes over if it goes away.
"""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

from filelock import FileLock, Timeout

from bibster.model.errors import BibsterError
from bibster.network.channel import ChannelClient, ChannelServer
from bibster.network.events import Event, Presence, Request, Status
from bibster.network.holdings import Holdings
from bibster.network.identity import Identity
from bibster.network.peer_thread import POLL_SECONDS, PeerGone, PeerThread

T = TypeVar("T")
_HANDOVER_SECONDS = 30.0
_ATTEMPTS = 20
"""Commands that run side by side may each have their turn at running the peer."""


class HomePeer:
    """Its methods may block, and any thread may call them. Most start a peer if none is running."""

    def __init__(self, home: Path, identity: Identity, holdings: Holdings, interface: str | None) -> None:
        self._home = home
        self._new_thread: Callable[[int], PeerThread] = lambda port: PeerThread(
            identity, holdings, interface, port, self.lasting
        )
        self._lock = FileLock(home / "peer.lock", thread_local=False)
        self._guard = threading.Lock()
        self._owned = contextlib.ExitStack()
        self._peer: PeerThread | ChannelClient | None = None
        self._port = 0
        self._closed = False
        self.lasting = False
        """Whether this process means to stay, as a window or a server does."""

    def serve(self, port: int = 0) -> Status:
        """Runs the peer in this very process, waiting for a command's short-lived one to end."""
        with self._guard:
            if not (isinstance(self._peer, PeerThread) and self.lasting and port == self._port):
                self.lasting, self._port, self._peer = True, port, None
                self._owned.close()
                self._peer = self._connect(must_own=True)
        return self.status()

    def refuse_if_serving(self) -> None:
        """Raises if another process runs this home's peer and means to stay."""
        with contextlib.suppress(PeerGone):
            if ChannelClient(self._home).lasting:
                raise BibsterError(f"Bibster is already running on {self._home}.")

    def status(self) -> Status:
        return self._call(lambda peer: peer.status())

    def settle(self) -> Status:
        """Waits until a peer that has just started has had time to find the others."""
        return self._call(lambda peer: peer.settle())

    def online(self) -> tuple[Presence, ...]:
        """A window takes whoever is there now. A command has only this chance, and waits for them."""
        return (self.status() if self.lasting else self.settle()).online

    def dial(self, host: str, port: int) -> str:
        return self._call(lambda peer: peer.dial((host, port)))

    def ask(self, request: Request, stopped: Callable[[], bool]) -> Iterator[Event]:
        """If the peer goes away meanwhile, its successor asks again, so an entry may arrive twice."""
        for attempts_left in reversed(range(_ATTEMPTS)):
            peer = self._running()
            try:
                # A window shows who is online, and need not wait. A command has only this chance.
                if not self.lasting or attempts_left < _ATTEMPTS - 1:
                    peer.settle()
                yield from peer.ask(request, stopped)
                return
            except PeerGone:
                self._forget(peer)
                if not attempts_left:
                    raise

    def announce_changes(self) -> None:
        """Has a running peer advertise the library as it is now. Starts none."""
        with contextlib.suppress(PeerGone):
            (self._peer or ChannelClient(self._home)).refresh()

    def close(self) -> None:
        self._closed = True
        with self._guard:
            self._peer = None
            self._owned.close()

    def _call(self, method: Callable[[PeerThread | ChannelClient], T]) -> T:
        for _ in range(_ATTEMPTS):
            peer = self._running()
            try:
                return method(peer)
            except PeerGone:
                self._forget(peer)
        raise PeerGone

    def _running(self) -> PeerThread | ChannelClient:
        with self._guard:
            if self._peer is None:
                self._peer = self._connect(must_own=False)
            return self._peer

    def _forget(self, peer: PeerThread | ChannelClient) -> None:
        with self._guard:
            if self._peer is peer:
                self._peer = None
                self._owned.close()

    def _on_last_port(self) -> PeerThread:
        """Or on any, if that is taken. Colleagues who were given the address then find it again."""
        note = self._home / "peer.port"
        with contextlib.suppress(OSError, ValueError, OverflowError, BibsterError):
            return self._new_thread(int(note.read_text()))
        thread = self._new_thread(0)
        with contextlib.suppress(OSError):
            note.write_text(str(thread.status().port))
        return thread

    def _connect(self, must_own: bool) -> PeerThread | ChannelClient:
        deadline = time.monotonic() + _HANDOVER_SECONDS
        while not self._closed:
            with contextlib.suppress(Timeout), contextlib.ExitStack() as owned:
                owned.enter_context(self._lock.acquire(timeout=0))
                thread = self._new_thread(self._port) if self._port else self._on_last_port()
                owned.callback(thread.close)
                owned.callback(ChannelServer(self._home, thread, self.lasting).close)
                self._owned = owned.pop_all()
                return thread
            if must_own:
                self.refuse_if_serving()
            else:
                with contextlib.suppress(PeerGone):  # The lock's holder is just starting or stopping.
                    return ChannelClient(self._home)
            if time.monotonic() > deadline:
                raise BibsterError(f"Another Bibster is using {self._home} and does not let go of it.")
            time.sleep(POLL_SECONDS)
        raise PeerGone

"""Keeps a link open to every peer that can be reached. Presence is judged by these links alone.

Two peers that dial each other at once keep both links. Each sends on its older one, so nothing is
reordered, and no message is lost to a quarrel over which link to close.
"""

import asyncio
import logging
import secrets
import socket
import ssl
import time
from collections.abc import Callable, Coroutine
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

from bibster.model.errors import BibsterError
from bibster.network.identity import Identity
from bibster.network.interfaces import Attached, is_loopback, network_of
from bibster.network.link import GREETING_SECONDS, LINK_FAILURES, Link, callee_context, caller_context
from bibster.network.messages import MAX_PEERS, Message, Ping, ProtocolError
from bibster.network.sockets import Address, accepted, call, cause, listening_socket, secured

PING_SECONDS = 5.0
MAX_STRANGERS = 128
"""Callers that have proved nothing yet. Each costs a file descriptor and 300 kB; the oldest makes room."""
_MAX_RETRY_SECONDS = 10.0
_LINKS_PER_PEER = 4
_ADDRESSES_PER_PEER = 8
log = logging.getLogger(__name__)


@dataclass
class _Lead:
    """Somewhere that a peer may be."""

    addresses: list[Address]
    id: str | None
    """Who must answer there. An address that the user gave takes whoever does."""
    reached: str = ""
    dialling: bool = False
    next_try: float = 0.0
    pause: float = 0.5


class Switchboard:
    def __init__(
        self,
        identity: Identity,
        interface: str | None,
        opened: Callable[[Link], None],
        received: Callable[[Link, Message], None],
        lost: Callable[[str], None],
    ) -> None:
        self._identity = identity
        self._interface = interface
        self._opened, self._received, self._lost = opened, received, lost
        self._run = secrets.token_bytes(16)
        self._tls = caller_context()
        self._links: dict[str, list[Link]] = {}
        self._leads: dict[str | Address, _Lead] = {}
        self._tasks: set[asyncio.Task[None]] = set()
        self._listener: socket.socket | None = None
        self._strangers: dict[asyncio.Task[None], None] = {}
        self._next_ping = 0.0
        self.networks: list[Attached] = []

    @property
    def links(self) -> dict[str, Link]:
        """The link to send on, for each peer."""
        return {peer: links[0] for peer, links in self._links.items()}

    def link(self, peer: str) -> Link | None:
        return self._links[peer][0] if peer in self._links else None

    @property
    def is_dialling(self) -> bool:
        return any(lead.dialling and lead.id not in self._links for lead in self._leads.values())

    def listen(self, port: int) -> Address:
        host = self._interface or "0.0.0.0"
        tls = callee_context(self._identity)
        self._listener = listening_socket(host, port)
        self._start(self._accept(self._listener, tls))
        return host, self._listener.getsockname()[1]

    def move_to(self, networks: list[Attached]) -> None:
        """Forgets what belonged to the networks that this machine has left."""
        gone = {each.address for each in self.networks} - {each.address for each in networks}
        self.networks = networks
        if not gone:
            return
        self._run = secrets.token_bytes(16)
        for link in [link for links in self._links.values() for link in links if link.own_address in gone]:
            self._drop(link)
        for lead in list(self._leads.values()):
            if lead.id:
                self.sighted(lead.id, lead.addresses)

    def sighted(self, id: str, addresses: list[Address]) -> None:
        # Anyone can announce anything, and must not be able to send us off the attached networks.
        nearby = [each for each in addresses if network_of(each[0], self.networks)][:_ADDRESSES_PER_PEER]
        if not nearby:
            self._leads.pop(id, None)
        elif id in self._leads and self._leads[id].addresses == nearby:
            self._leads[id].next_try = 0.0
        elif id in self._leads or len(self._leads) < MAX_PEERS:
            self._leads[id] = _Lead(nearby, id)

    def remember(self, addresses: list[Address]) -> None:
        """These are all the addresses that the user has given."""
        self._leads = {key: lead for key, lead in self._leads.items() if lead.id or key in addresses}
        for address in addresses:
            self._leads.setdefault(address, _Lead([address], None))

    def tick(self) -> None:
        now = time.monotonic()
        for lead in self._leads.values():
            linked = (lead.id or lead.reached) in self._links
            if not linked and not lead.dialling and now >= lead.next_try:
                lead.dialling = True
                self._start(self._follow(lead))
        if now >= self._next_ping:
            self._next_ping = now + PING_SECONDS
            for links in self._links.values():
                for link in links:
                    link.send(Ping())

    async def dial(self, address: Address, id: str | None = None) -> str:
        """Opens a link and returns the peer's ID, or raises a BibsterError that says why not."""
        host, port = address
        if self._interface and is_loopback(self._interface):
            host = "127.0.0.1" if host == "localhost" else host
            if not is_loopback(host):
                raise BibsterError(f"Bibster is confined to {self._interface}, so it does not call {host}.")
        link = None
        try:
            async with asyncio.timeout(GREETING_SECONDS):
                link = await call((host, port), self._interface, self._tls)
                challenge = await link.hear_callee(id)
            if (known := self.link(link.peer)) and known.run == link.run:
                link.close()  # Before our proof, so the callee does not take it for the loss of a link.
                return link.peer
            link.prove(self._identity, self._run, challenge)
            self._adopt(link)
        except BaseException as error:
            if link:
                link.close()
            if isinstance(error, (*LINK_FAILURES, UnicodeError)):
                raise BibsterError(f"No Bibster answers at {host}:{port}: {cause(error)}.") from error
            raise
        self._start(self._attend(link))
        return link.peer

    async def close(self) -> None:
        self.networks = []  # No sighting counts from now on.
        self._leads.clear()
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        for link in self.links.values():
            self._drop(link)
        if self._listener:
            self._listener.close()

    def _start(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        return task

    async def _follow(self, lead: _Lead) -> None:
        for address in lead.addresses:
            try:
                lead.reached = await self.dial(address, lead.id)
                lead.pause = 0.5
                break
            except BibsterError as error:
                log.debug("%s", error)
        lead.dialling = False
        lead.next_try = time.monotonic() + lead.pause
        lead.pause = min(2 * lead.pause, _MAX_RETRY_SECONDS)

    async def _accept(self, listener: socket.socket, tls: ssl.SSLContext) -> None:
        while True:
            try:
                self._admit(await accepted(listener), tls)
            except OSError as error:
                log.debug("A call could not be taken: %r", error)
                await asyncio.sleep(0.1)  # File descriptors may have run out.

    def _admit(self, connection: socket.socket, tls: ssl.SSLContext) -> None:
        def ended(greeting: asyncio.Task[None]) -> None:
            self._strangers.pop(greeting, None)
            if greeting.cancelled():  # Perhaps before it had begun.
                connection.close()

        if len(self._strangers) >= MAX_STRANGERS:
            oldest = next(iter(self._strangers))
            del self._strangers[oldest]
            oldest.cancel()
        greeting = self._start(self._greet(connection, tls))
        self._strangers[greeting] = None
        greeting.add_done_callback(ended)

    async def _greet(self, connection: socket.socket, tls: ssl.SSLContext) -> None:
        try:
            with ExitStack() as unless_adopted:
                link = await secured(connection, tls)
                unless_adopted.callback(link.close)
                await link.greet_caller(self._identity, self._run)
                self._adopt(link)
                unless_adopted.pop_all()
            self._start(self._attend(link))
        except LINK_FAILURES as error:
            log.debug("A caller was turned away: %r", error)

    def _adopt(self, link: Link) -> None:
        if link.peer == self._identity.id:
            raise ProtocolError("that is this Bibster itself")
        for other in list(self._links.get(link.peer, [])):
            if other.run != link.run:
                self._drop(other)
        if len(self._links) >= MAX_PEERS or len(self._links.get(link.peer, [])) >= _LINKS_PER_PEER:
            raise ProtocolError("there are too many links")
        self._links.setdefault(link.peer, []).append(link)
        self._opened(link)

    async def _attend(self, link: Link) -> None:
        try:
            while True:
                message = await link.receive()
                if link in self._links.get(link.peer, []):
                    self._received(link, message)
                await asyncio.sleep(0)  # Buffered frames would otherwise keep the loop from other links.
        except LINK_FAILURES as error:
            log.debug("The link to %s ended: %r", link.address, error)
        finally:
            self._drop(link)

    def _drop(self, link: Link) -> None:
        """Ends every link to its peer, since either may have been carrying a question. Dialling mends it."""
        link.close()
        if link in self._links.get(link.peer, []):
            for each in self._links.pop(link.peer):
                each.close()
            self._lost(link.peer)

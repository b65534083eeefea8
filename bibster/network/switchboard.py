"""Keeps a link open to every peer that can be reached. Presence is judged by these links alone.

Two peers that dial each other at once keep both links. Each sends on its older one, so nothing is
reordered, and no message is lost to a quarrel over which link to close.
"""

import asyncio
import logging
import secrets
import socket
import time
from collections.abc import Callable, Mapping, Sequence
from ipaddress import ip_network

from bibster.network.allowances import Allowances, Rate
from bibster.network.attempts import Attempt
from bibster.network.dialler import CallFailed, Dialler, destinations
from bibster.network.hosts import is_ipv6, is_loopback
from bibster.network.identity import Identity
from bibster.network.interfaces import Attached, nearby, network_of, worth_telling
from bibster.network.leads import Lead, Leads
from bibster.network.link import (
    GREETING_SECONDS,
    HANDSHAKE_SECONDS,
    LINK_FAILURES,
    Link,
    callee_context,
    caller_context,
)
from bibster.network.messages import Message, Ping, Reply
from bibster.network.reception import Reception
from bibster.network.sockets import Address, call, cause, listening_socket, secured
from bibster.network.wire import MAX_ADDRESSES, MAX_PEERS, ProtocolError
from bibster.network.workers import Tasks

PING_SECONDS = 8.0
"""Pings are most of what an idle peer does. One may still be 12 s late before its link ends."""
FRAMES = Rate(10_000, 500)
"""From one peer. Enough for a hub that relays for a whole lab."""
BYTES = Rate(640_000_000, 2_000_000)
"""From one peer. A newcomer can be sent 1,024 advertisements of 300 kB, and all of them again."""
PEERS_PER_ADDRESS = 64
"""A lab may be behind one address, or on one server."""
_FRAMES_PER_LINK = 100
"""What a handshake is charged."""
_LINKS_PER_PEER = 4
log = logging.getLogger(__name__)


class Switchboard:
    def __init__(
        self,
        identity: Identity,
        interface: str | None,
        opened: Callable[[Link], None],
        received: Callable[[Link, Message], bool | None],
        lost: Callable[[str], None],
    ) -> None:
        """`received` returns False for a Reply that was of no use."""
        self._identity = identity
        self._interface = interface
        self._opened, self._received, self._lost = opened, received, lost
        self._run = secrets.token_bytes(16)
        self._tls = caller_context()
        self._links: dict[str, list[Link]] = {}
        self._leads = Leads(self._links)
        self._dialler = Dialler(self._leads, self._follow)
        self._tasks = Tasks()
        self._listener: socket.socket | None = None
        self._frames, self._bytes = Allowances(FRAMES), Allowances(BYTES)
        self._port = 0
        self.networks: list[Attached] = []

    @property
    def links(self) -> dict[str, Link]:
        """The link to send on, for each peer."""
        return {peer: links[0] for peer, links in self._links.items()}

    def link(self, peer: str) -> Link | None:
        return self._links[peer][0] if peer in self._links else None

    @property
    def is_dialling(self) -> bool:
        """Whether a call is under way that a command should wait for."""
        return self._leads.is_calling(time.monotonic())

    @property
    def attempts(self) -> tuple[Attempt, ...]:
        """Each lead that has no link now."""
        return self._leads.attempts

    @property
    def own_addresses(self) -> list[Address]:
        """Where others might reach us now."""
        return [(each.address, self._port) for each in worth_telling(self.networks)][:MAX_ADDRESSES]

    def network_of(self, link: Link) -> Attached | None:
        """The attached network that the other end is on."""
        return network_of(link.address, self.networks, [host for host, _ in self._leads.seen_at(link.peer)])

    def listen(self, port: int) -> Address:
        """Starts to take calls, and to make them."""
        tls = callee_context(self._identity)
        self._listener = listening_socket(self._interface, port)
        self._port = self._listener.getsockname()[1]
        self._tasks.start(Reception(self._greet, self._origin).run(self._listener, tls))
        self._tasks.start(self._dialler.run())
        self._tasks.start(self._keep_pinging())
        return self._interface or "0.0.0.0", self._port

    def move_to(self, networks: list[Attached]) -> None:
        """Forgets what belonged to the networks that this machine has left."""
        gone = {each.address for each in self.networks} - {each.address for each in networks}
        self.networks = networks
        if gone:
            self._run = secrets.token_bytes(16)
        for link in [link for links in self._links.values() for link in links if link.own_address in gone]:
            self._drop(link)
        for id in self._leads.seen:
            self.sighted(id, self._leads.seen_at(id))
        self._leads.start_afresh(time.monotonic())
        self._dialler.wake()

    def wake_from_sleep(self) -> None:
        """The other ends have given up on our links, or will when they meet our new run."""
        self._run = secrets.token_bytes(16)
        for link in self.links.values():
            self._drop(link)
        self._leads.start_afresh(time.monotonic())
        self._dialler.wake()

    def sighted(self, id: str, addresses: list[Address]) -> None:
        # Anyone can announce anything, and must not be able to send us off the attached networks.
        ports = dict(addresses)
        hosts = nearby(list(ports), self.networks)
        places = [(host, ports.get(host) or ports[host.partition("%")[0]]) for host in hosts]
        self._leads.sighted(id, places, time.monotonic())
        self._dialler.wake()

    def remember(self, addresses: list[Address]) -> None:
        """These are all the addresses that the user has given."""
        if self._leads.remember(addresses, time.monotonic()):
            self._dialler.wake()

    def introduce(self, members: Mapping[str, Sequence[Address]]) -> None:
        """These are all the addresses known for members of our groups, the likeliest first."""
        others = {id: addresses for id, addresses in members.items() if id != self._identity.id}
        self._leads.introduce(others, time.monotonic())
        self._dialler.wake()

    def release(self, id: str) -> None:
        """Hangs up on a peer that we called and would not call again. It calls back if it wants us."""
        if not self._leads.lead_to(id) and any(link.is_ours for link in self._links.get(id, ())):
            self._drop(self._links[id][0])

    def block(self, ids: frozenset[str]) -> None:
        """These are all the peers to have no link with."""
        if ids != self._leads.blocked:
            self._leads.blocked = ids
            for id in ids & self._links.keys():
                self._drop(self._links[id][0])
            self._dialler.wake()

    async def dial(self, address: Address, id: str | None = None) -> str:
        """Opens a link and returns the peer's ID, or raises a BibsterError that says why not."""
        try:
            async with asyncio.timeout(GREETING_SECONDS):
                return await self._follow(Lead(address, "typed", id, time.monotonic()))
        except TimeoutError as error:
            raise CallFailed(address, cause(error)) from error

    async def close(self) -> None:
        self.networks = []  # No sighting counts from now on.
        await self._tasks.cancel()
        for link in self.links.values():
            self._drop(link)
        if self._listener:
            self._listener.close()

    async def _follow(self, lead: Lead) -> str:
        address, hearsay = lead.address, lead.source == "member"
        link = None
        try:
            async with asyncio.timeout(GREETING_SECONDS):
                hosts = await destinations(address, hearsay, self._interface, self.networks)
                connection = await call(hosts, address[1], self._interface)
            lead.shaking_since = time.monotonic()
            async with asyncio.timeout(HANDSHAKE_SECONDS):
                link = await secured(connection, self._tls)
                challenge = await link.hear_callee(lead.id)
            if link.peer in self._leads.blocked:
                raise CallFailed(address, "you have blocked that peer", link.peer)
            if (known := self.link(link.peer)) and known.run == link.run:
                link.close()  # Before our proof, so the callee does not take it for the loss of a link.
                return link.peer
            link.prove(self._identity, self._run, challenge)
            self._adopt(link)
        except BaseException as error:
            if link:
                link.close()
            if isinstance(error, (*LINK_FAILURES, ValueError, OverflowError)):
                raise CallFailed(address, cause(error)) from error
            raise
        return link.peer

    async def _keep_pinging(self) -> None:
        while True:
            await asyncio.sleep(PING_SECONDS)
            for links in self._links.values():
                for link in links:
                    link.send(Ping())

    async def _greet(self, link: Link) -> None:
        await link.greet_caller(self._identity, self._run)
        self._adopt(link)

    def _origin(self, host: str) -> str:
        """The name under which a host is limited. Loopback has none, and a distant IPv6 host has a /64."""
        if is_ipv6(host) and not is_loopback(host) and not network_of(host, self.networks):
            return str(ip_network((host.partition("%")[0], 64), strict=False))
        return "" if is_loopback(host) else host

    def _adopt(self, link: Link) -> None:
        if link.peer == self._identity.id:
            raise ProtocolError("that is this Bibster itself")
        if link.peer in self._leads.blocked:
            raise ProtocolError("you have blocked that peer")
        self._charge(link.peer, _FRAMES_PER_LINK, 0)
        for other in list(self._links.get(link.peer, [])):
            if other.run != link.run:
                self._drop(other)
        link.origin = self._origin(link.address)
        if not self._has_room_for(link):
            raise ProtocolError("there are too many links")
        self._links.setdefault(link.peer, []).append(link)
        self._tasks.start(self._attend(link))
        self._opened(link)

    def _has_room_for(self, link: Link) -> bool:
        if link.peer in self._links:
            return len(self._links[link.peer]) < _LINKS_PER_PEER
        alike = sum(links[0].origin == link.origin for links in self._links.values()) if link.origin else 0
        return len(self._links) < MAX_PEERS and alike < PEERS_PER_ADDRESS

    def _charge(self, peer: str, frames: int, size: int) -> None:
        now = time.monotonic()
        if not all([self._frames.spend(peer, frames, now), self._bytes.spend(peer, size, now)]):
            raise ProtocolError("it has sent too much")

    async def _attend(self, link: Link) -> None:
        try:
            while link in self._links.get(link.peer, []):
                await self._take(link)
                await asyncio.sleep(0)  # Buffered frames would otherwise keep the loop from other links.
        except LINK_FAILURES as error:
            log.debug("The link to %s ended: %r", link.address, error)
        finally:
            self._drop(link)

    async def _take(self, link: Link) -> None:
        wanted = False  # A whole library may come in answer to one question.
        try:
            message = await link.receive()
            if link in self._links.get(link.peer, []):
                wanted = self._received(link, message) is not False and isinstance(message, Reply)
        except LINK_FAILURES:
            self._bytes.spend(link.peer, link.frame_size, time.monotonic())
            raise
        if not wanted:
            self._charge(link.peer, 1, link.frame_size)

    def _drop(self, link: Link) -> None:
        """Ends every link to its peer, since either may have been carrying a question. Dialling mends it."""
        link.close()
        if link in self._links.get(link.peer, []):
            for each in self._links.pop(link.peer):
                each.close()
            now = time.monotonic()
            self._leads.lost(link.peer, now - link.opened, now)
            self._dialler.wake()
            self._lost(link.peer)

"""A running peer: joins the router to the links, to discovery and to the library, on one asyncio loop."""

import asyncio
import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from random import SystemRandom
from typing import Protocol, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from bibster.model.audience import EVERYONE, Audiences, person
from bibster.model.entry import Record
from bibster.model.errors import BibsterError
from bibster.model.peers import Peer, display_name
from bibster.model.query import Query
from bibster.model.topics import Expertise, acm
from bibster.network.discovery import DISCOVERY_FAILURES, Discovery
from bibster.network.events import Event, Finished, Presence, Request, Status
from bibster.network.identity import Identity
from bibster.network.interfaces import attached, network_of
from bibster.network.link import LINK_FAILURES, Link
from bibster.network.messages import Advertisement, Message, Ping, ProtocolError, batches
from bibster.network.router import Effect, Look, Router, Send, Tell
from bibster.network.routing import Neighbour
from bibster.network.switchboard import Address, Switchboard

DISCOVERY_SECONDS = 2.0
_TICK_SECONDS = 0.2
_NETWORK_CHECK_SECONDS = 3.0
T = TypeVar("T")
log = logging.getLogger(__name__)


class Settings(Struct, frozen=True):
    revision: int = -1
    name: str = ""
    confirmed_networks: frozenset[str] = frozenset()
    addresses: list[Address] = []


class Holdings(Protocol):
    """The library as the peer sees it. These methods may block, and are called on worker threads."""

    def settings(self) -> Settings: ...
    def expertise(self, audiences: Audiences) -> tuple[Expertise, int]: ...
    def find(self, query: Query, audiences: Audiences, limit: int) -> tuple[int, Iterator[Record]]: ...
    def met(self, peer: Peer) -> None: ...


class Node:
    """Every method runs on the loop. Only `status` may be read from other threads."""

    def __init__(self, identity: Identity, holdings: Holdings, interface: str | None) -> None:
        self._identity = identity
        self._holdings = holdings
        self._interface = interface
        self._router = Router(identity, time.monotonic, SystemRandom())
        self._board = Switchboard(identity, interface, self._opened, self._received, self._lost)
        self._workers = ThreadPoolExecutor(3, "bibster-answers")
        # Writing can wait for a long import, which must not hold up answers.
        self._scribe = ThreadPoolExecutor(1, "bibster-peers")
        self._settings = Settings()
        self._advertised: dict[str, tuple[object, Advertisement]] = {}
        self._listeners: dict[bytes, Callable[[Event], None]] = {}
        self._looks: set[asyncio.Task[None]] = set()
        self._refreshing = asyncio.Lock()
        self._wake = asyncio.Event()
        self._started = time.monotonic()
        self.status = Status()

    async def run(self, port: int, listening: Callable[[], None]) -> None:
        """Runs until it is cancelled."""
        discovery = None
        try:
            address, port = await self._board.listen(port)
            self.status = Status(address, port)
            discovery = Discovery(self._identity.id, port, self._board.sighted)
            await self._follow_networks(discovery)
            self._started = time.monotonic()
            listening()
            async with asyncio.TaskGroup() as chores:
                chores.create_task(self._keep_time())
                chores.create_task(self._keep_advertising())
                while True:
                    await asyncio.sleep(_NETWORK_CHECK_SECONDS)
                    await self._follow_networks(discovery)
        finally:
            await self._board.close()
            if discovery:
                await discovery.close()
            for workers in (self._workers, self._scribe):
                await asyncio.to_thread(workers.shutdown)

    def ask(self, request: Request, listener: Callable[[Event], None]) -> bytes:
        id, effects = self._router.ask(request)
        self._listeners[id] = listener
        self._carry_out(effects)
        return id

    def stop(self, id: bytes) -> None:
        self._listeners.pop(id, None)
        self._carry_out(self._router.stop(id))

    async def settle(self) -> None:
        """Gives a peer that has just started the time to find the others, and to finish greeting them."""
        await asyncio.sleep(max(0.0, self._started + DISCOVERY_SECONDS - time.monotonic()))
        while time.monotonic() < self._started + 2 * DISCOVERY_SECONDS:
            if not self._board.is_dialling and len(self._board.links) == len(self._router.neighbours):
                break
            await asyncio.sleep(0.02)

    async def dial(self, address: Address) -> str:
        id = await self._board.dial(address)
        while id not in self._router.neighbours:
            if not self._board.link(id):
                raise BibsterError(f"The Bibster at {address[0]}:{address[1]} hung up.")
            await asyncio.sleep(0.02)
        return id

    async def refresh(self) -> None:
        """Tells each neighbour what we share with it now, if that has changed."""
        async with self._refreshing:
            self._settings = settings = await self._in_worker(self._holdings.settings)
            self._board.remember(settings.addresses)
            for id, link in self._board.links.items():
                network, in_everyone = self._place(link)
                audiences = frozenset({person(id), EVERYONE} if in_everyone else {person(id)})
                basis, sent = self._advertised.get(id, (None, None))
                if basis == (settings.revision, network, in_everyone, link):
                    continue
                expertise, entries = await self._in_worker(self._holdings.expertise, audiences)
                if self._board.link(id) is not link:
                    continue
                advertisement = Advertisement(settings.name, expertise, entries, relays=in_everyone)
                if advertisement != sent:
                    link.send(advertisement)
                self._advertised[id] = ((settings.revision, network, in_everyone, link), advertisement)
                if known := self._router.neighbours.get(id):
                    self._note(link, known.advertisement)

    async def _keep_time(self) -> None:
        while True:
            self._board.tick()
            self._carry_out(self._router.tick())
            await asyncio.sleep(_TICK_SECONDS)

    async def _keep_advertising(self) -> None:
        while True:
            self._wake.clear()
            try:
                await self.refresh()
            except BibsterError as error:
                log.debug("%s", error)  # Whoever uses the library is told the same.
            timer = asyncio.get_running_loop().call_later(_TICK_SECONDS, self._wake.set)
            await self._wake.wait()
            timer.cancel()

    async def _follow_networks(self, discovery: Discovery) -> None:
        before, self._board.networks = self._board.networks, attached(self._interface)
        addresses = [each.address for each in self._board.networks]
        if addresses == [each.address for each in before] and not self.status.trouble:
            return
        trouble = "" if addresses else f"This machine no longer has the address {self._interface}."
        try:
            await (discovery.use(addresses) if addresses else discovery.close())
        except DISCOVERY_FAILURES as error:
            trouble = f"Colleagues cannot be found by themselves here ({error}). Add one by address."
        self.status = replace(self.status, trouble=trouble)

    def _place(self, link: Link) -> tuple[str, bool]:
        network = network_of(link.address, self._board.networks)
        return (network.id, network.is_among(self._settings.confirmed_networks)) if network else ("", False)

    def _opened(self, link: Link) -> None:
        self._wake.set()

    def _received(self, link: Link, message: Message) -> None:
        if isinstance(message, Advertisement):
            expertise = {
                topic: count for topic, count in message.expertise.items() if count and topic in acm()
            }
            known = self._router.neighbours.get(link.peer)
            advertisement = replace(message, name=display_name(message.name), expertise=expertise)
            self._note(self._board.link(link.peer) or link, advertisement)
            if not known or known.advertisement != advertisement:
                self._scribe.submit(self._holdings.met, _peer(self._router.neighbours[link.peer]))
        elif not isinstance(message, Ping):
            if link.peer not in self._router.neighbours:
                raise ProtocolError("it spoke before it had advertised")
            self._carry_out(self._router.receive(link.peer, message))

    def _lost(self, peer: str) -> None:
        self._advertised.pop(peer, None)
        self._carry_out(self._router.lost(peer))
        self._publish()

    def _note(self, link: Link, advertisement: Advertisement) -> None:
        self._router.neighbours[link.peer] = Neighbour(link.peer, *self._place(link), advertisement)
        self._publish()

    def _publish(self) -> None:
        online = tuple(
            Presence(_peer(each), link.address, each.network, each.in_everyone)
            for each in self._router.neighbours.values()
            if (link := self._board.link(each.id))
        )
        self.status = replace(self.status, online=online)

    def _carry_out(self, effects: list[Effect]) -> None:
        for effect in effects:
            match effect:
                case Send() if link := self._board.link(effect.peer):
                    if effect.peer not in self._advertised:
                        # It must hear an advertisement first, and working out the real one takes a moment.
                        blank = Advertisement(self._settings.name, {}, 0, False)
                        self._advertised[effect.peer] = (None, blank)
                        link.send(blank)
                    link.send(effect.message)
                case Tell() if listener := self._listeners.get(effect.question):
                    listener(effect.event)
                    if isinstance(effect.event, Finished):
                        del self._listeners[effect.question]
                case Look():
                    task = asyncio.create_task(self._look(effect))
                    self._looks.add(task)
                    task.add_done_callback(self._looks.discard)

    async def _look(self, look: Look) -> None:
        def find() -> tuple[int, Iterator[tuple[Record, ...]]]:
            if not self._router.is_open(look.question):  # The asker typed on while this waited its turn.
                return 0, iter(())
            total, records = self._holdings.find(look.query, look.audiences, look.limit)
            return total, batches(records)

        complete = False
        try:
            total, parts = await self._in_worker(find)
            while self._router.is_open(look.question) and (part := await self._in_worker(next, parts, None)):
                self._carry_out(self._router.answer(look.question, self._settings.name, total, part))
                if link := self._board.link(look.asker):
                    await link.drain()
            complete = True
        except (BibsterError, *LINK_FAILURES) as error:
            log.debug("An answer was cut short: %r", error)
        finally:
            self._carry_out(self._router.answered(look.question, complete))

    async def _in_worker(self, work: Callable[..., T], *arguments: object) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._workers, work, *arguments)


def _peer(neighbour: Neighbour) -> Peer:
    advertisement = neighbour.advertisement
    return Peer(neighbour.id, advertisement.name, advertisement.expertise, advertisement.entries)

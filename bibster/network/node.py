"""A running peer: joins the peer logic to the links, to discovery and to the library, on one asyncio loop."""

import asyncio
import contextlib
import logging
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from random import SystemRandom
from time import thread_time

from msgspec.structs import replace

from bibster.model.errors import BibsterError
from bibster.network.allowances import Allowances, Rate
from bibster.network.answering import Answering
from bibster.network.effects import Effect, Look, Send, Tell
from bibster.network.events import Event, Request, Status
from bibster.network.holdings import Holdings, Notes, Settings
from bibster.network.identity import Identity
from bibster.network.inquiries import Inquiries
from bibster.network.link import Link
from bibster.network.lookout import Lookout
from bibster.network.messages import Advertisement, Claims, Message, Rekey, Reply
from bibster.network.peer_logic import PeerLogic, Place
from bibster.network.sockets import Address, written
from bibster.network.switchboard import Switchboard
from bibster.network.wide.membership import Surroundings
from bibster.network.wide.overlay import Overlay
from bibster.network.wide.reach import Reach
from bibster.network.wire import ProtocolError
from bibster.network.workers import detached, in_pool

DISCOVERY_SECONDS = 2.0
WORK = Rate(20, 0.25)
"""Seconds of the loop's processor time for one peer. Counting frames and bytes is not enough: a short
question with many topics, or one card too many for a full directory, can take a tenth of a second."""
_TICK_SECONDS = 0.25
_IDLE_SECONDS = 1.75
"""Added to a tick while nothing is going on, since waking up is most of what an idle peer costs."""
_ALERT_SECONDS = 5.0
"""One change is often followed by another."""
_LAST_WRITE_SECONDS = 1.0
_FILTER_PAUSE_PER_ENTRY = 50e-6
"""A word filter is made when the library has been left alone for several times as long as that takes."""
log = logging.getLogger(__name__)


class Node:
    """Every method runs on the loop. Only `status` may be read from other threads."""

    def __init__(self, identity: Identity, holdings: Holdings, interface: str | None, lasting: bool) -> None:
        self._holdings = holdings
        self._logic = PeerLogic(identity, time.monotonic, time.time, SystemRandom())
        self._board = Switchboard(identity, interface, self._opened, self._received, self._lost)
        self._lookout = Lookout(identity.id, interface, self._board, self._stir)
        self._inquiries = Inquiries(self._logic, self._carry_out)
        self._reach = Reach(self._logic, self._board, self._carry_out)
        around = Surroundings(
            identity, holdings, self._logic, self._reach, self._carry_out, self._stir, lasting
        )
        self._overlay = Overlay(around, self._board, interface, self._inquiries.ask)
        self._answering = Answering(holdings, self._logic.router, self._carry_out, self._overlay.go_on)
        # Apart from the answers, so that a queue of questions cannot hold up news of what is shared.
        self._clerk = ThreadPoolExecutor(1, "bibster-chores")
        self._work = Allowances(WORK)
        self._settings = Settings()
        self._unrecorded = Notes()
        self._refreshing = asyncio.Lock()
        self._wake, self._has_notes, self._lacks_filters = asyncio.Event(), asyncio.Event(), asyncio.Event()
        self._is_stirred = self._has_newcomers = False
        self._filter_time = 0.0
        self._roused = asyncio.Event()
        self._started = self._changed = time.monotonic()
        self.status = Status()

    async def run(self, port: int, listening: Callable[[], None]) -> None:
        """Runs until it is cancelled."""
        try:
            address, port = self._board.listen(port)
            self.status = Status(address, port)
            await self._lookout.start(port)
            await self._try_to_refresh()  # Before a blocked peer can call.
            self._started = time.monotonic()
            listening()
            async with asyncio.TaskGroup() as chores:
                for chore in (
                    self._keep_time,
                    self._keep_advertising,
                    self._keep_filters,
                    self._keep_records,
                ):
                    chores.create_task(chore())
                chores.create_task(self._lookout.run())
                chores.create_task(self._reach.run())
        finally:
            await asyncio.gather(self._overlay.close(), self._board.close())
            await self._lookout.close()
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(_LAST_WRITE_SECONDS):
                    await self._record()
            await self._answering.close()
            await asyncio.to_thread(self._clerk.shutdown)

    def ask(self, request: Request, listener: Callable[[Event], None]) -> bytes:
        if self._overlay.concerns(request):
            return self._inquiries.start_with(self._overlay.ask, request, listener)
        return self._inquiries.start(request, listener)

    def stop(self, id: bytes) -> None:
        self._inquiries.stop(id)

    async def settle(self) -> None:
        """Gives a peer that has just started the time to find the others, and to finish greeting them."""
        await asyncio.sleep(max(0.0, self._started + DISCOVERY_SECONDS - time.monotonic()))
        while time.monotonic() < self._started + 2 * DISCOVERY_SECONDS:
            if not self._board.is_dialling and len(self._board.links) == len(self._logic.router.neighbours):
                break
            await asyncio.sleep(0.02)
        if await self._overlay.settle():
            await self._record()  # A founder who is about to replace the secret must know who stays.
            self._publish()

    async def dial(self, address: Address) -> str:
        id = await self._board.dial(address)
        while id not in self._logic.router.neighbours:
            if not self._board.link(id):
                raise BibsterError(f"The Bibster at {written(address)} hung up.")
            await asyncio.sleep(0.02)
        return id

    async def refresh(self) -> None:
        """Takes in what has changed in the library or among the links, and tells whom it concerns."""
        async with self._refreshing:
            if self._has_newcomers:
                # A newcomer may be the first sign that this is another network with the same addresses.
                self._has_newcomers = False
                await self._lookout.read_networks()
            settings = await in_pool(self._clerk, self._holdings.settings)
            if settings is self._settings and not self._is_stirred:
                return
            self._is_stirred = self._has_newcomers
            self._configure(settings)
            try:
                summaries = await in_pool(self._clerk, self._holdings.summaries, self._logic.audiences)
            except BibsterError:
                self._is_stirred = True
                raise
            self._carry_out(self._logic.advertise(summaries, self._board.own_addresses))
            self._overlay.configure(settings, summaries, self.status.port)
            if not self._logic.audiences <= summaries.keys():
                self._stir()
            if unfiltered := max((each.entries for each in summaries.values() if not each.words), default=0):
                self._filter_time = time.monotonic() + _FILTER_PAUSE_PER_ENTRY * min(unfiltered, 100_000)
                self._lacks_filters.set()
            self._publish()

    def _configure(self, settings: Settings) -> None:
        before, self._settings, self._changed = self._settings, settings, time.monotonic()
        self._roused.set()
        self._board.block(settings.blocked)
        self._board.remember(settings.addresses)
        if settings.contacts != before.contacts:
            self._reach.introduce(settings.contacts)
        # One who called since the networks were read is placed in the next round.
        links = {} if self._has_newcomers else self._board.links
        self._carry_out(self._logic.configure(settings, {id: self._place(links[id]) for id in links}))

    async def _try_to_refresh(self) -> None:
        try:
            await self.refresh()
        except BibsterError as error:
            log.debug("%s", error)  # It is tried again, and whoever uses the library is told the same.

    async def _keep_time(self) -> None:
        while True:
            await asyncio.sleep(_TICK_SECONDS)
            self._carry_out(self._logic.tick())
            self._publish()
            self._wake.set()
            if not self._logic.is_busy and time.monotonic() > self._changed + _ALERT_SECONDS:
                self._roused.clear()
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout(_IDLE_SECONDS):
                        await self._roused.wait()

    async def _keep_advertising(self) -> None:
        while await self._wake.wait():
            self._wake.clear()
            await self._try_to_refresh()

    async def _keep_filters(self) -> None:
        while await self._lacks_filters.wait():
            while (pause := self._filter_time - time.monotonic()) > 0:  # noqa: ASYNC110
                await asyncio.sleep(pause)
            self._lacks_filters.clear()
            try:
                await detached(self._holdings.filter_words)
            except BibsterError as error:
                log.debug("%s", error)
                await asyncio.sleep(_TICK_SECONDS)
            self._stir()

    async def _keep_records(self) -> None:
        while await self._has_notes.wait():
            self._has_notes.clear()
            await self._record()
            await asyncio.sleep(_TICK_SECONDS)

    async def _record(self) -> None:
        """Writing can wait for a long import, which must hold up neither answers nor closing."""
        self._unrecorded = self._unrecorded.then(self._logic.take_notes())
        if self._unrecorded:
            try:
                await detached(self._holdings.remember, self._unrecorded)
                self._unrecorded = Notes()
            except BibsterError:
                self._has_notes.set()

    def _place(self, link: Link) -> Place:
        if not (network := self._board.network_of(link)):
            return Place(link.address)
        return Place(link.address, network.id, network.is_among(self._settings.confirmed_networks))

    def _stir(self) -> None:
        self._is_stirred = True
        self._wake.set()

    def _opened(self, link: Link) -> None:
        self._has_newcomers = True
        self._stir()

    def _received(self, link: Link, message: Message) -> bool:
        began = thread_time()
        effects = self._logic.receive(link.peer, message)
        self._carry_out(effects)
        if isinstance(message, Claims | Rekey | Advertisement):
            self._stir()
            self._publish()
        if effects and isinstance(message, Reply):
            return True
        if not self._work.spend(link.peer, thread_time() - began, time.monotonic()):
            raise ProtocolError("it has caused too much work")
        return not isinstance(message, Reply)

    def _lost(self, peer: str) -> None:
        self._carry_out(self._logic.lost(peer))
        if self.status.index:
            self._stir()  # Our listing may name it as a hub.
        self._publish()

    def _publish(self) -> None:
        if self._logic.has_notes:
            self._has_notes.set()
        self.status = replace(
            self.status,
            online=self._logic.online,
            trouble=self._lookout.trouble,
            attempts=self._board.attempts,
            addresses=tuple(self._board.own_addresses),
            index=self._overlay.states,
        )

    def _carry_out(self, effects: list[Effect]) -> None:
        if self._logic.is_busy:
            self._roused.set()
        for effect in effects:
            match effect:
                case Send() if link := self._board.link(effect.peer):
                    link.send(effect.message)
                case Tell():
                    self._inquiries.tell(effect)
                case Look():
                    self._answering.start(effect, self._settings.name, self._board.link(effect.asker))

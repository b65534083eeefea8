"""One node of the distributed hash table: all that Bibster asks of OpenDHT, on one asyncio loop."""

import asyncio
import hashlib
import heapq
import re
import socket
import time
from collections.abc import Callable, Iterable
from datetime import timedelta
from functools import partial
from typing import Any

from bibster.model.errors import BibsterError
from bibster.network.hosts import ip_of, is_ipv6, is_loopback
from bibster.network.sockets import cause, written
from bibster.network.wide import availability
from bibster.network.wide.harvest import Harvest, Judge
from bibster.network.wide.runner import Runner, settle, take_over

LIFETIME = 3600.0
"""Seconds that a value outlives its last put. It is the storing node that applies it."""
MAX_VALUE = 16_000
"""OpenDHT takes 64 KB, but a value travels in packets of 1,280 bytes, and is sent anew if one is lost."""
_NETWORK = 0x42696273
"""“Bibs”. Nodes ignore packets with another number, and the public OpenDHT network has 0."""
_VALUE_TYPE = 0x4269
_REQUESTS_PER_SECOND = 20_000
_REQUESTS_PER_SECOND_OF_ONE_HOST = 2000
"""A whole laboratory may be behind one address. But so may the victim of requests with a forged sender."""
_CALL_SECONDS = 3.0
"""Enough for a second try."""
_GET_SECONDS = 4.0
_LOOK_SECONDS = 0.1
_PUT_SECONDS = 20.0
_CUT_OFF = 8
"""Puts that fail in a row. One may fail because the network is busy, and all would then be put again."""
_CLOSE_SECONDS = 0.1
_NEIGHBOURS = 16
_REMEMBERED = 1024
_GREETING_SECONDS = 0.25
_EXPLORING_SECONDS = (0.3, 0.6, 1.2, 2.5, 5.0, 10.0)
"""The pauses between a newcomer's looks around, in which those who came with it become known."""
_FIRST_LOOK_SECONDS = 0.5
_CHECKING_SECONDS = (4.0, 4.0, 8.0, 20.0)
"""In a small network, the same after others have arrived. Many run for one command, and every request would
wait for them until they are known to have gone."""
_SMALL = 32
_NODE = re.compile(r"Node ([0-9a-f]{40}) \[?(\S+?)\]?:(\d+) .*?(\[good\]|\[expired\])?$", re.MULTILINE)
"""The binding shows the routing table only as text."""
_Request = Callable[[Callable[..., None]], None]
"""Takes what to call when it is over."""


class Table:
    def __init__(self, interface: str | None, port: int) -> None:
        availability.require()
        import opendht

        self._opendht = opendht
        self._interface = interface
        self._runner = take_over((interface, port)) or Runner(
            interface, partial(_started, interface, port), partial(_started, interface or "127.0.0.1", 0)
        )
        self.port = self._runner.place[1]
        self._waiting: set[asyncio.Future[bool]] = set()
        self._good: frozenset[int] = frozenset()
        self._known = self._good
        self._greeted: set[tuple[str, str, int]] = set()
        self._answered = False
        """Whether a node has answered since the routing table could last be read."""
        self._failures = 0
        self._closed = False
        self._greeting = asyncio.create_task(self._keep_greeting())
        self._exploring: asyncio.Task[None] | None = None

    @property
    def nodes(self) -> int:
        """The good nodes in the routing table. While requests are under way, as they last were."""
        if len(self._good) < _SMALL:  # A large one is dear to read, and a second makes little difference.
            self._read_routes()
        return len(self._good) or int(self._answered)

    @property
    def known(self) -> frozenset[int]:
        """The IDs of all that have been good. One that was only slow to answer is no newcomer."""
        return self._known

    @property
    def neighbours(self) -> frozenset[int]:
        """The nearest of them, of which a node hears at once."""
        own = int(self._runner.id, 16)
        return frozenset(heapq.nsmallest(_NEIGHBOURS, self._good, key=lambda other: own ^ other))

    @property
    def is_idle(self) -> bool:
        return self._runner.idle

    async def call(self, host: str, port: int) -> bool:
        """Pings a numeric address, and learns the network from it. False if it does not answer."""
        if not (ping := self._ping(host, port)) or not await self._ask(ping, _CALL_SECONDS):
            return False
        await self._look_around(_FIRST_LOOK_SECONDS)
        self._explore(_EXPLORING_SECONDS)
        return True

    async def get(self, key: bytes) -> list[bytes] | None:
        """The distinct values under a key of 20 bytes, or None if no node answered."""
        harvest = Harvest()
        request = partial(self._runner.dht.get, self._hash(key), harvest.take)
        finished = await self._ask(self._beginning(request, harvest), _GET_SECONDS, harvest.has_lulled)
        return harvest.outcome(finished)

    async def get_many(self, key: bytes, judge: Judge | None = None) -> list[bytes] | None:
        """As `get`, for a key with a value from every member. That would take eight requests for each.

        A listener is sent them all at once, but is never told that it has them all. So we also ask for a
        value that is not there, twice: that finds the holders, and then comes back behind what they send.
        """
        if self._closed or not self._runner.can_listen:
            return await self.get(key)
        harvest, hash = Harvest(judge), self._hash(key)

        def probe(done: Callable[..., None]) -> None:
            self._runner.dht.get(hash, bool, done, None, self._opendht.Where().id(1))

        with self._runner.listening(hash, harvest.take):
            finished = await self._ask(self._beginning(probe, harvest), _GET_SECONDS, harvest.has_lulled)
            if finished:
                await self._ask(probe, _GET_SECONDS, harvest.has_lulled)
            if finished is not False:
                await harvest.wait_for_the_lost()
        return harvest.outcome(finished)

    async def put(self, key: bytes, value: bytes) -> bool:
        """Whether other nodes have taken it. The same bytes are the same value, whoever puts them."""
        if len(value) > MAX_VALUE:
            raise ValueError(f"A value of {len(value)} bytes is too large")
        stored = self._opendht.Value(value, _VALUE_TYPE)
        stored.id = int.from_bytes(hashlib.sha256(value).digest()[:8]) or 1
        taken = await self._ask(partial(self._runner.dht.put, self._hash(key), stored), _PUT_SECONDS)
        self._failures = 0 if taken else self._failures + (taken is False)
        if self._failures >= _CUT_OFF:  # Retries might keep the routing table from ever being read.
            self._good, self._answered = frozenset(), False
        return bool(taken)

    def requests(self) -> int:
        """Sent since last asked. While any are under way it says 0, and they count the next time."""
        return sum(self._runner.dht.getNodeMessageStats()) if self._runner.idle and not self._closed else 0

    async def close(self) -> None:
        """While a silent node is waited for, the port stays bound. A new Table can have it all the same."""
        if self._closed:
            return
        self._closed = True
        self._good, self._answered = frozenset(), False
        for outcome in self._waiting:
            settle(outcome, False)
        tasks = [task for task in (self._greeting, self._exploring) if task and task.cancel()]
        try:
            await asyncio.gather(*tasks, return_exceptions=True)
            await self._until_idle(_CLOSE_SECONDS)
        finally:
            self._runner.stop()

    async def _keep_greeting(self) -> None:
        while True:
            await asyncio.sleep(_GREETING_SECONDS * (1 if len(self._good) < _SMALL else 4))
            self._read_routes()

    def _explore(self, pauses: Iterable[float]) -> None:
        async def explore() -> None:
            for pause in pauses:
                await asyncio.sleep(pause)
                await self._look_around(_GET_SECONDS)

        if not self._closed and (not self._exploring or self._exploring.done()):
            self._exploring = asyncio.create_task(explore())

    async def _look_around(self, seconds: float) -> None:
        """Meets our neighbours, and some nodes in the other half of the network."""
        own = bytes.fromhex(self._runner.id)
        keys = map(self._hash, (own, bytes([own[0] ^ 0x80]) + own[1:]))
        await asyncio.gather(*(self._ask(partial(self._runner.dht.get, key, bool), seconds) for key in keys))

    def _read_routes(self) -> None:
        """Notes the good nodes, and pings each doubtful one once.

        OpenDHT tells others only of nodes that have answered it, and may take minutes to ask a newcomer.
        """
        if self._closed or not self._runner.idle:
            return
        logs = map(self._runner.dht.getRoutingTablesLog, (socket.AF_INET, socket.AF_INET6))
        routes = _NODE.findall("\n".join(logs))
        self._good = frozenset(int(id, 16) for id, _, _, state in routes if state == "[good]")
        if not self._good <= self._known:
            self._known = self._good | self._known if len(self._known) < _REMEMBERED else self._good
        self._answered = False
        doubtful = {(id, host, int(port)) for id, host, port, state in routes if not state}
        for _, host, port in doubtful - self._greeted:
            if ping := self._ping(host, port):
                ping(self._runner.callback(asyncio.get_running_loop().create_future()))
        if doubtful - self._greeted and len(self._good) < _SMALL:
            self._explore(_CHECKING_SECONDS)
        self._greeted = doubtful

    def _ping(self, host: str, port: int) -> _Request | None:
        """None for an address that this node may not call."""
        if not ip_of(host):
            return None
        if (own := self._interface) and (
            is_ipv6(host) != is_ipv6(own) or (is_loopback(own) and not is_loopback(host))
        ):
            return None
        try:
            return partial(self._runner.dht.ping, self._opendht.SockAddr.resolve(host, str(port))[0])
        except ValueError:  # A link-local address names an adapter that this machine lacks.
            return None

    def _beginning(self, request: _Request, harvest: Harvest) -> _Request:
        def begin(done: Callable[..., None]) -> None:
            request(done)
            self._runner.afterwards(harvest.begin)

        return begin

    async def _ask(
        self,
        request: _Request,
        seconds: float,
        enough: Callable[[], bool] = lambda: False,
    ) -> bool | None:
        """Whether the request succeeded, or None if we stopped waiting for it."""
        if self._closed:
            return False
        if not self._good:  # OpenDHT holds requests back while it knows only doubtful nodes.
            self._read_routes()
        outcome: asyncio.Future[bool] = asyncio.get_running_loop().create_future()
        request(self._runner.callback(outcome))
        self._waiting.add(outcome)
        deadline = time.monotonic() + seconds
        try:
            while not outcome.done():
                if enough() or time.monotonic() >= deadline:
                    return None
                await asyncio.wait([outcome], timeout=_LOOK_SECONDS)
        finally:
            outcome.cancel()
            self._waiting.discard(outcome)
        if not self._waiting:  # So that the caller finds `nodes` and `requests` up to date.
            await self._until_idle(0.005)
        self._answered |= outcome.result() and not self._closed
        return outcome.result()

    async def _until_idle(self, seconds: float) -> None:
        for _ in range(round(seconds * 1000)):
            if self._runner.idle:
                return
            await asyncio.sleep(0.001)

    def _hash(self, key: bytes) -> Any:
        if len(key) != 20:
            raise ValueError(f"A key has 20 bytes, not {len(key)}")
        return self._opendht.InfoHash(key.hex().encode())


def _started(interface: str | None, port: int) -> Any:
    import opendht

    _check_free(interface or "0.0.0.0", port)
    config = opendht.DhtConfig()
    config.setNetwork(_NETWORK)
    config.setPeerDiscovery(False, False)
    is_alone = interface and is_loopback(interface)
    config.setRateLimit(
        _REQUESTS_PER_SECOND, _REQUESTS_PER_SECOND if is_alone else _REQUESTS_PER_SECOND_OF_ONE_HOST
    )
    only = {"ipv6" if is_ipv6(interface) else "ipv4": interface} if interface else {}
    dht = opendht.DhtRunner()
    dht.run(port=port, config=config, **only)
    dht.registerType(opendht.ValueType(_VALUE_TYPE, "Bibster", timedelta(seconds=LIFETIME)))
    return dht


def _check_free(host: str, port: int) -> None:
    """OpenDHT names no cause, and is content with IPv6 alone if IPv4's port is taken."""
    try:
        family, kind, _, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)[0]
        with socket.socket(family, kind) as probe:
            probe.bind(address)
    except OSError as error:
        raise BibsterError(f"Cannot listen on {written((host, port))} (UDP): {cause(error)}.") from error

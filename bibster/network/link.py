"""One two-way connection to one peer, over TLS 1.3, on which both ends have proved who they are.

Python's `ssl` cannot accept a client certificate that it does not know. So TLS proves the callee's
key, and the caller proves its own by signing a fresh challenge together with both IDs. Naming the
callee keeps a peer from passing our proof on to a third.
"""

import asyncio
import secrets
import ssl
import time

from msgspec import Struct, msgpack

from bibster.network.hosts import host_of
from bibster.network.identity import Identity, peer_id, verified
from bibster.network.messages import PROTOCOL, Challenge, Message, Proof, decode_message
from bibster.network.wire import MAX_FRAME, MAX_GREETING, ProtocolError, Signed, decode

GREETING_SECONDS = 5.0
"""For the other end to pick up, and for the whole of a call that the user waits for."""
HANDSHAKE_SECONDS = 20.0
"""Once it has picked up. Giving up sooner on a busy machine only has it do the same work again."""
SILENCE_SECONDS = 20.0
"""How long a colleague whose laptop was shut still looks online."""
MAX_UNSENT = 64_000_000
"""A relay cannot slow down its sources, so a neighbour that falls this far behind is dropped."""

LINK_FAILURES = (OSError, EOFError, ProtocolError)
"""TLS errors and timeouts are among OSError's kinds."""


class _Version(Struct):
    """All that a later version's challenge is sure to have."""

    protocol: int


class Link:
    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader = reader
        self._writer = writer
        self.address = host_of(writer.get_extra_info("peername"))
        self.own_address = host_of(writer.get_extra_info("sockname"))
        self.frame_size = 0
        """Of the message that is being received, or else of the last."""
        self.opened = time.monotonic()
        self.origin = ""
        """The name under which links from its address are counted, if they are."""
        self.peer = ""
        self.run = b""
        self.is_ours = False
        """Whether it was we who called."""

    async def greet_caller(self, identity: Identity, run: bytes) -> None:
        nonce = secrets.token_bytes(16)
        self.send(Challenge(PROTOCOL, nonce, run))
        signer, proof = verified(decode(await self._frame(MAX_GREETING, HANDSHAKE_SECONDS), Signed), Proof)
        if (proof.nonce, proof.caller, proof.callee) != (nonce, signer, identity.id):
            raise ProtocolError("the proof was made for another link")
        self.peer, self.run = signer, proof.run

    async def hear_callee(self, expected: str | None) -> Challenge:
        callee = peer_id(self._writer.get_extra_info("ssl_object").getpeercert(binary_form=True))
        if expected not in (None, callee):
            raise ProtocolError("another peer answers at this address")
        frame = await self._frame(MAX_GREETING, HANDSHAKE_SECONDS)
        if decode(frame, _Version).protocol != PROTOCOL:
            raise ProtocolError("it runs a version of Bibster that this one cannot talk to")
        challenge = decode(frame, Challenge)
        self.peer, self.run = callee, challenge.run
        return challenge

    def prove(self, identity: Identity, run: bytes, challenge: Challenge) -> None:
        self.is_ours = True
        self.send(identity.sign(Proof(challenge.nonce, run, identity.id, self.peer)))

    async def receive(self) -> Message:
        return decode_message(await self._frame(MAX_FRAME, SILENCE_SECONDS))

    def send(self, message: Struct) -> None:
        if self._writer.is_closing():
            return
        data = msgpack.encode(message)
        self._writer.write(len(data).to_bytes(4) + data)
        if self._writer.transport.get_write_buffer_size() > MAX_UNSENT:
            self.close()

    async def drain(self) -> None:
        """Waits until the other end has taken most of what was sent."""
        async with asyncio.timeout(SILENCE_SECONDS):
            await self._writer.drain()

    def close(self) -> None:
        # A polite TLS shutdown waits for the other end. Frames carry their length, so a cut is noticed.
        self._writer.transport.abort()

    async def _frame(self, largest: int, seconds: float) -> bytes:
        """The time is for the whole frame, so trickling it keeps no link alive."""
        self.frame_size = 0
        async with asyncio.timeout(seconds):
            length = int.from_bytes(await self._reader.readexactly(4))
            if length > largest:
                raise ProtocolError("a message is too large")
            self.frame_size = length
            return await self._reader.readexactly(length)


def callee_context(identity: Identity) -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_3
    context.num_tickets = 0
    context.load_cert_chain(identity.path)
    return context


def caller_context() -> ssl.SSLContext:
    """No authority vouches for a peer. TLS still proves that it holds its certificate's key."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.minimum_version = ssl.TLSVersion.TLSv1_3
    context.check_hostname = False
    context.verify_mode = ssl.CERT_NONE
    return context

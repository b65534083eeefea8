"""Passes a group's new secret, sealed, to members who were away when the founder replaced the old one.

They cannot read what is filed under the new secret. So this is filed under the charter's nonce, which
never changes, and which a removed member has too. It learns from it only that it was removed.
"""

import asyncio
import hashlib
from collections.abc import Sequence
from contextlib import suppress
from typing import Annotated, NamedTuple

from msgspec import Meta, Struct, msgpack

from bibster.network.groups import Group, chartered_by, rekeyed
from bibster.network.identity import Identity
from bibster.network.messages import Rekey
from bibster.network.wide.cipher import Cipher
from bibster.network.wide.table import Table
from bibster.network.wide.writer import Values
from bibster.network.wire import MAX_PEERS, Digest, ProtocolError, Signed

_SEALS_PER_PART = 64
_MOST_TRIED = 8


class _Manifest(Struct, frozen=True):
    charter: Signed
    parts: Annotated[tuple[Digest, ...], Meta(max_length=MAX_PEERS // _SEALS_PER_PART + 1)]
    """The hashes of the seals, in parts that each fit a value."""


class Outlook(NamedTuple):
    later: Rekey | None = None
    is_filed: bool = True
    """Whether someone keeps our present charter there."""


def values_of(group: Group) -> Values:
    cipher, seals = _cipher(group), group.seals
    parts = [seals[at : at + _SEALS_PER_PART] for at in range(0, len(seals), _SEALS_PER_PART)]
    return [
        *(cipher.filed(cipher.key("seals", _hash(each)), each) for each in parts),
        cipher.filed(cipher.key("charter"), _Manifest(group.signed, tuple(map(_hash, parts)))),
    ]


async def outlook(table: Table, identity: Identity, group: Group) -> Outlook:
    cipher = _cipher(group)

    async def part(digest: bytes) -> tuple[bytes, ...]:
        key = cipher.key("seals", digest)
        found = cipher.opened(key, await table.get(key) or [], tuple[bytes, ...])
        return next((each for each in found if _hash(each) == digest), ())

    if (values := await table.get(cipher.key("charter"))) is None:
        return Outlook()
    manifests, later = cipher.opened(cipher.key("charter"), values, _Manifest), []
    for manifest in manifests:
        with suppress(ProtocolError):
            new = chartered_by(manifest.charter)
            if new.id == group.id and (new.charter.epoch, True) > (group.charter.epoch, bool(group.seals)):
                later.append((new.charter.epoch, manifest))
    for _, manifest in sorted(later, key=lambda each: -each[0])[:_MOST_TRIED]:
        parts = await asyncio.gather(*map(part, manifest.parts))
        rekey = Rekey(manifest.charter, tuple(seal for seals in parts for seal in seals))
        with suppress(ProtocolError):
            if rekey.seals and rekeyed(identity, rekey, [group]):
                return Outlook(rekey)
    return Outlook(is_filed=any(each.charter == group.signed for each in manifests))


def _cipher(group: Group) -> Cipher:
    return Cipher(group.founder.encode() + group.charter.nonce)


def _hash(seals: Sequence[bytes]) -> bytes:
    return hashlib.sha256(msgpack.encode(seals)).digest()

"""Passes a group's new secret, sealed, to members who were away when the founder replaced the old one.

They cannot read what is filed under the new secret. So this is filed under the charter's nonce, which
never changes, and which a removed member has too. It learns from it only that it was removed.
"""

import asyncio
import hashlib
import secrets
from collections.abc import Iterator
from contextlib import suppress
from typing import Annotated, NamedTuple

from msgspec import Meta, Struct

from bibster.network.groups import SEALS_PER_PART, Group, chartered_by, in_parts
from bibster.network.messages import Rekey
from bibster.network.wide.cipher import Cipher
from bibster.network.wide.table import Table
from bibster.network.wide.writer import Values
from bibster.network.wire import MAX_PEERS, ProtocolError, Signed

_Hash = Annotated[bytes, Meta(min_length=32, max_length=32)]


class _Manifest(Struct, frozen=True):
    charter: Signed
    parts: Annotated[tuple[_Hash, ...], Meta(min_length=1, max_length=MAX_PEERS // SEALS_PER_PART + 1)]
    """The hashes of the seals, in parts that each fit a value."""


class Outlook(NamedTuple):
    later: Rekey | None = None
    is_filed: bool = True
    """Whether someone keeps our present seals there."""


def values_of(group: Group) -> Values:
    cipher, parts = _cipher(group), in_parts(group.seals)
    return [
        *(cipher.filed(cipher.key("seals", digest), part) for digest, part in parts.items()),
        cipher.filed(cipher.key("charter"), _Manifest(group.signed, tuple(parts))),
    ]


async def outlook(table: Table, group: Group) -> Outlook | None:
    """None if the index does not answer."""
    cipher = _cipher(group)

    async def part(digest: bytes) -> tuple[bytes, ...]:
        key = cipher.key("seals", digest)
        found = cipher.opened(key, await table.get(key) or [], tuple[bytes, ...])
        return next((each for each in found if list(in_parts(each)) == [digest]), ())

    if (values := await table.get(cipher.key("charter"))) is None:
        return None
    manifests = dict(_genuine(group, cipher.opened(cipher.key("charter"), values, _Manifest)))
    if (epoch := max(manifests, default=-1)) < group.charter.epoch:
        return Outlook(is_filed=False)
    latest = manifests[epoch]
    if epoch == group.charter.epoch and group.seals:
        return Outlook(is_filed=bool(await part(secrets.choice(latest.parts))))
    parts = await asyncio.gather(*map(part, latest.parts))
    # Even without its seals, a later charter ends the use of the old secret.
    seals = tuple(seal for each in parts for seal in each) if all(parts) else ()
    return Outlook(Rekey(latest.charter, seals) if seals or epoch > group.charter.epoch else None)


def _genuine(group: Group, manifests: list[_Manifest]) -> Iterator[tuple[int, _Manifest]]:
    """With their epochs. Whoever was ever invited can file others."""
    for manifest in manifests:
        with suppress(ProtocolError):
            new = chartered_by(manifest.charter)
            if (
                new.id == group.id
                and new.charter.parts_hash == hashlib.sha256(b"".join(manifest.parts)).digest()
            ):
                yield new.charter.epoch, manifest


def _cipher(group: Group) -> Cipher:
    return Cipher(group.founder.encode() + group.charter.nonce)

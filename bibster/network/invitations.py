"""An invitation as text that survives being pasted into a mail or a chat."""

import base64
import hashlib
import re
from collections.abc import Iterable
from typing import Annotated

from msgspec import Meta, Struct, msgpack

from bibster.model.errors import BibsterError
from bibster.model.groups import Member
from bibster.network.groups import Group, chartered_by
from bibster.network.wire import MAX_ADDRESSES, Addresses, PeerId, ProtocolError, Signed, decode

PREFIX = "bibster-invitation-"
_MAX_CONTACTS = 4
_MAX_CONTACT_BYTES = 600
"""Members choose their own addresses. The contacts and the charter must fit `_FORM` whatever those are."""
_CHECK = 4
# Letters and digits alone: a double click selects them all, and no chat program takes them for markup.
_FORM = re.compile(rf"{PREFIX}([0-9]{{1,3}})-([a-z2-7]{{8,8000}})(0?)")


class _Invitation(Struct, frozen=True):
    charter: Signed
    secret: Annotated[bytes, Meta(min_length=32, max_length=32)]
    contacts: Annotated[dict[PeerId, Addresses], Meta(max_length=_MAX_CONTACTS)]


def written(group: Group, contacts: Iterable[Member]) -> str:
    """`contacts` are members to call, for networks on which peers do not see each other."""
    known = [(each.id, each.addresses[:MAX_ADDRESSES]) for each in contacts if each.addresses]
    known = [each for each in known if len(msgpack.encode(each)) <= _MAX_CONTACT_BYTES]
    data = msgpack.encode(_Invitation(group.signed, group.secret, dict(known[:_MAX_CONTACTS])))
    version = 2 if group.is_wide else 1  # A release without the index would join, and find nobody.
    return f"{PREFIX}{version}-{base64.b32encode(data + _check(data)).decode().rstrip('=').lower()}0"


def read(text: str) -> tuple[Group, list[Member]]:
    """The group and its contacts. Line breaks, quote marks and the text around it do no harm."""
    found = _FORM.search(re.sub(r"[\s>\u200b\u00ad]", "", text).lower())
    if not found:
        raise BibsterError(f"This is not an invitation. One begins with “{PREFIX}”.")
    version, code, end = found.groups()
    if version not in ("1", "2"):
        raise BibsterError("This invitation was made by a newer Bibster. Update Bibster to use it.")
    if not end:
        raise BibsterError("Part of this invitation is missing. Copy all of it, up to the final 0.")
    try:
        packed = base64.b32decode(code.upper() + "=" * (-len(code) % 8))
        if packed[-_CHECK:] != _check(packed[:-_CHECK]):
            raise ValueError("the check does not match")
        invitation = decode(packed[:-_CHECK], _Invitation)
        group = chartered_by(invitation.charter, invitation.secret)
    except (ValueError, ProtocolError) as error:
        raise BibsterError("This invitation has been damaged. Ask for it again.") from error
    return group, [Member(id, addresses=addresses) for id, addresses in invitation.contacts.items()]


def _check(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()[:_CHECK]

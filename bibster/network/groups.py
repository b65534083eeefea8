"""Who is in a group: whoever has its present secret.

- A group's ID is the hash of its founder's ID and a nonce, so nobody else can speak as its founder.
- The founder signs a charter for each secret. An invitation is that charter with the secret.
- To replace the secret, the founder seals a new one to each member who stays. Anyone can pass the seals on.
- The nonce never changes. By it a member recognises one who is behind, and may be owed a seal.
"""

import hashlib
import hmac
import secrets
import time
from collections.abc import Iterable
from contextlib import suppress

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.asymmetric.x25519 import X25519PublicKey
from cryptography.hazmat.primitives.hpke import AEAD, KDF, KEM, Suite
from msgspec import Struct, msgpack
from msgspec.structs import replace

from bibster.model import audience
from bibster.model.groups import Member, Membership
from bibster.model.peers import display_name
from bibster.network.identity import Identity, verified
from bibster.network.messages import Charter, Claim, Rekey
from bibster.network.sockets import Address
from bibster.network.wire import MAX_CHARTER, ProtocolError, Signed, decode

_SUITE = Suite(KEM.X25519, KDF.HKDF_SHA256, AEAD.CHACHA20_POLY1305)
_SEALING = b"bibster group secret"
_LABEL = 16
SEALS_PER_PART = 64


class Group(Struct, frozen=True):
    founder: str
    signed: Signed
    charter: Charter
    secret: bytes = b""
    """Empty if we were left out of the present one."""
    seals: tuple[bytes, ...] = ()

    @property
    def id(self) -> str:
        return hashlib.sha256(self.founder.encode() + self.charter.nonce).hexdigest()[:32]

    @property
    def audience(self) -> str:
        return audience.group(self.id)

    @property
    def is_wide(self) -> bool:
        return bool(self.charter.directories)

    @property
    def standing(self) -> tuple[int, bool, bool]:
        """Of two states of one group, the one with the greater standing is the later."""
        return self.charter.epoch, bool(self.secret), bool(self.seals)

    def claim(self, sender: str, receiver: str) -> Claim:
        """Good on that link alone, whose two ends have proved their IDs."""
        return Claim(
            _mac(self.charter.nonce, "tag", self.founder, sender, receiver),
            _mac(self.secret, "claim", sender, receiver) if self.secret else b"",
            self.charter.epoch,
            bool(self.seals),
        )

    def proof_for(self, member: str) -> bytes:
        """For its cards, which thereby end with the secret that they were made under."""
        return _mac(self.secret, "card", member)

    def was_sealed_to(self, member: str) -> bool:
        label = _label(self.secret, member)
        return any(seal.startswith(label) for seal in self.seals)


def founded(identity: Identity, name: str, directories: tuple[Address, ...] = ()) -> Group:
    return _chartered(identity, Charter(secrets.token_bytes(16), name, 0, b"", b"", directories), ())


def renewed(
    identity: Identity, group: Group, members: Iterable[Member], directories: tuple[Address, ...] = ()
) -> Group:
    """With a new secret that only the founder and these members can learn."""
    old = group.charter
    # From the calendar, so that it rises even if the founder has restored an old backup.
    epoch = max(old.epoch + 1, int(time.time()) // 60)
    return _chartered(
        identity, replace(old, epoch=epoch, directories=directories or old.directories), members
    )


def chartered_by(signed: Signed, secret: bytes = b"") -> Group:
    """Raises ProtocolError if the charter is forged, or is for another secret."""
    if len(signed.body) > MAX_CHARTER:
        raise ProtocolError("the charter is too large")
    founder, charter = verified(signed, Charter)
    if secret and _hash(secret) != charter.secret_hash:
        raise ProtocolError("the secret is not the charter's")
    return Group(founder, signed, charter, secret)


def rekeyed(identity: Identity, rekey: Rekey, known: Iterable[Group]) -> Group | None:
    """What one of our groups becomes by this message, if it is news."""
    new = chartered_by(rekey.charter)
    if rekey.seals and _hash(b"".join(map(_hash, rekey.seals))) != new.charter.seals_hash:
        raise ProtocolError("the seals are not the charter's")
    old = next((each for each in known if each.id == new.id), None)
    if not old or (new.charter.epoch, bool(rekey.seals)) <= (old.charter.epoch, bool(old.seals)):
        return None
    opened = (_opened(identity, seal[_LABEL:]) for seal in rekey.seals)
    fitting = (each for tried in ([old.secret], opened) for each in tried if _fits(each, new.charter))
    return replace(new, secret=next(fitting, b""), seals=rekey.seals)


def in_parts(seals: tuple[bytes, ...]) -> dict[bytes, tuple[bytes, ...]]:
    """So many as fit a value of the index, by their hash."""
    parts = (seals[at : at + SEALS_PER_PART] for at in range(0, len(seals), SEALS_PER_PART))
    return {_hash(msgpack.encode(each)): each for each in parts}


def sealing_key(identity: Identity) -> bytes:
    return identity.opening_key.public_key().public_bytes_raw()


def to_store(identity: Identity, group: Group) -> Membership:
    secret = _sealed(sealing_key(identity), group.secret) if group.secret else b""
    name, charter = display_name(group.charter.name), msgpack.encode(group.signed)
    return Membership(group.id, name, group.founder, group.charter.epoch, charter, group.seals, secret)


def from_store(identity: Identity, stored: Membership) -> Group:
    """Under another identity than the one that stored it, it has no secret."""
    group = chartered_by(decode(stored.charter, Signed))
    return replace(group, secret=_opened(identity, stored.secret), seals=stored.seals)


def _chartered(identity: Identity, draft: Charter, members: Iterable[Member]) -> Group:
    secret = secrets.token_bytes(32)
    # The founder has a seal too, and gets it from the others after restoring an old backup.
    keys = {member.id: member.key for member in members} | {identity.id: sealing_key(identity)}
    sealed = {id: _sealed(key, secret) for id, key in keys.items()}
    seals = tuple(sorted(_label(secret, id) + seal for id, seal in sealed.items() if seal))
    charter = replace(draft, secret_hash=_hash(secret), seals_hash=_hash(b"".join(map(_hash, seals))))
    if charter.directories:
        charter = replace(charter, parts_hash=_hash(b"".join(in_parts(seals))))
    return Group(identity.id, identity.sign(charter), charter, secret, seals)


def _sealed(key: bytes, secret: bytes) -> bytes:
    """Nothing, for a key that is none. A member must not be able to keep the founder from acting."""
    with suppress(ValueError):
        return _SUITE.encrypt(secret, X25519PublicKey.from_public_bytes(key), _SEALING)
    return b""


def _opened(identity: Identity, seal: bytes) -> bytes:
    with suppress(InvalidTag, ValueError):
        return _SUITE.decrypt(seal, identity.opening_key, _SEALING)
    return b""


def _fits(secret: bytes, charter: Charter) -> bool:
    return bool(secret) and _hash(secret) == charter.secret_hash


def _label(secret: bytes, member: str) -> bytes:
    """Tells those who have the new secret who else was given it."""
    return _mac(secret, "seal", member)[:_LABEL]


def _mac(key: bytes, *words: str) -> bytes:
    return hmac.digest(key, " ".join(("bibster", *words)).encode(), "sha256")


def _hash(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()

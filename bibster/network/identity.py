"""A peer is its key. Its ID is the hash of its self-signed certificate."""

import hashlib
import os
import tempfile
from datetime import UTC, datetime
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Protocol, TypeVar

from cryptography import x509
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey
from cryptography.hazmat.primitives.asymmetric.x25519 import X25519PrivateKey
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from filelock import FileLock
from msgspec import msgpack

from bibster.model.errors import BibsterError
from bibster.network.wire import ProtocolError, Signed, Tagged, decode

# The key also signs TLS handshakes, whose signed text never begins like this.
_CONTEXT = b"bibster statement\0"
Statement = TypeVar("Statement", bound=Tagged)
"""Its kind is signed with it, so that none can pass for another."""


class Notary(Protocol):
    """Signs for one peer, and checks what others have signed."""

    id: str

    def sign(self, statement: Statement) -> Signed: ...
    def verified(self, signed: Signed, kind: type[Statement]) -> tuple[str, Statement]: ...


def peer_id(certificate: bytes) -> str:
    return hashlib.sha256(certificate).hexdigest()[:32]


class Identity:
    def __init__(self, path: Path) -> None:
        """Loads the key and certificate in this file, which is made on first use."""
        self.path = path
        with FileLock(f"{path}.lock"):
            if not path.exists():
                _create(path)
        try:
            key = serialization.load_pem_private_key(path.read_bytes(), None)
            certificate = x509.load_pem_x509_certificate(path.read_bytes())
            if not isinstance(key, Ed25519PrivateKey) or key.public_key() != certificate.public_key():
                raise ValueError("the key is not the certificate's")
        except (ValueError, TypeError, UnsupportedAlgorithm) as error:
            raise BibsterError(
                f"{path} is damaged. Restore it, or delete it to become a new peer."
            ) from error
        self._key = key
        self._certificate = certificate.public_bytes(serialization.Encoding.DER)
        self.id = peer_id(self._certificate)

    def sign(self, statement: Statement) -> Signed:
        body = msgpack.encode(statement)
        return Signed(self._certificate, body, self._key.sign(_text(self.id, body)))

    def verified(self, signed: Signed, kind: type[Statement]) -> tuple[str, Statement]:
        return verified(signed, kind)

    @cached_property
    def opening_key(self) -> X25519PrivateKey:
        """Opens what is sealed to this peer. It derives from the signing key, so one file holds both."""
        derivation = HKDF(hashes.SHA256(), 32, None, b"bibster opening key")
        return X25519PrivateKey.from_private_bytes(derivation.derive(self._key.private_bytes_raw()))


def verified(signed: Signed, kind: type[Statement]) -> tuple[str, Statement]:
    """The signer's ID and what it signed."""
    signer = peer_id(signed.certificate)
    try:
        _public_key(signed.certificate).verify(signed.signature, _text(signer, signed.body))
    except (InvalidSignature, UnsupportedAlgorithm, ValueError, x509.InvalidVersion) as error:
        raise ProtocolError("a signature does not match") from error
    return signer, decode(signed.body, kind)


def _text(signer: str, body: bytes) -> bytes:
    """Anyone can put another's public key in a certificate of their own, so the ID is signed too."""
    return _CONTEXT + signer.encode() + body


@lru_cache(maxsize=1024)
def _public_key(certificate: bytes) -> Ed25519PublicKey:
    key = x509.load_der_x509_certificate(certificate).public_key()
    if not isinstance(key, Ed25519PublicKey):
        raise ValueError("not an Ed25519 key")
    return key


def _create(path: Path) -> None:
    key = Ed25519PrivateKey.generate()
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "bibster")])
    # RFC 5280 gives this end date to a certificate that never expires. A new one would be a new peer.
    forever = datetime(9999, 12, 31, 23, 59, 59, tzinfo=UTC)
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number())
        .not_valid_before(datetime(2004, 1, 1, tzinfo=UTC))
        .not_valid_after(forever)
        .sign(key, None)
    )
    pem = serialization.Encoding.PEM
    with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as file:  # Readable by its owner only.
        file.write(key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()))
        file.write(certificate.public_bytes(pem))
        file.flush()
        os.fsync(file.fileno())
    Path(file.name).replace(path)

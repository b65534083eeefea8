"""Turns what a group files into keys and values that tell other nodes nothing."""

import hmac
from hashlib import blake2b
from typing import TypeVar

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESSIV
from msgspec import msgpack

from bibster.network.wire import Malformed, decode

T = TypeVar("T")


class Cipher:
    def __init__(self, secret: bytes) -> None:
        def derived(purpose: str) -> bytes:
            return hmac.digest(secret, f"bibster index {purpose}".encode(), "sha512")

        self._naming = derived("keys")
        self._hashing = blake2b(key=derived("tokens"), digest_size=10)
        # With no nonce, what has not changed stays the same value, which is refreshed and not sent again.
        self._sealing = AESSIV(derived("values"))

    def key(self, *words: object) -> bytes:
        return hmac.digest(self._naming, msgpack.encode(words), "sha256")[:20]

    def digest(self, token: str) -> bytes:
        hashing = self._hashing.copy()
        hashing.update(token.encode())
        return hashing.digest()

    def filed(self, key: bytes, record: object) -> tuple[bytes, bytes]:
        """The key and its value, which opens under no other key."""
        return key, self._sealing.encrypt(msgpack.encode(record), [key])

    def opened(self, key: bytes, values: list[bytes], kind: type[T]) -> list[T]:
        """Anyone can store anything under a key. What is not ours is left out."""
        records = []
        for value in values:
            try:
                records.append(decode(self._sealing.decrypt(value, [key]), kind))
            except (InvalidTag, ValueError, Malformed):
                continue
        return records

"""A Bloom filter. It may claim a token that is not there, but never denies one that is.

Its first byte is the number of probes, and the rest are its bits. Tokens come as digests of 8 bytes.
"""

from collections.abc import Collection

_MOST_PROBES = 7


def bloom(digests: Collection[bytes], size: int) -> bytes:
    """`size` is that of the bits, in bytes."""
    import numpy as np

    probes = min(max(round(0.69 * 8 * size / max(len(digests), 1)), 1), _MOST_PROBES)
    starts, steps = np.frombuffer(b"".join(digests), "<u4").reshape(-1, 2).T.astype(np.int64)
    bits = np.zeros(8 * size, bool)
    for probe in range(probes):
        bits[(starts + probe * steps) % len(bits)] = True
    return bytes([probes]) + np.packbits(bits, bitorder="little").tobytes()


def probe_for(digest: bytes) -> tuple[int, int]:
    return int.from_bytes(digest[:4], "little"), int.from_bytes(digest[4:], "little")


def may_have(filter: bytes, probes: Collection[tuple[int, int]]) -> bool:
    """A filter that we cannot read may have anything."""
    if len(filter) < 2 or filter[0] > _MOST_PROBES:
        return True
    bits = 8 * (len(filter) - 1)
    for start, step in probes:
        for probe in range(filter[0]):
            bit = (start + probe * step) % bits
            if not filter[1 + bit // 8] >> bit % 8 & 1:
                return False
    return True

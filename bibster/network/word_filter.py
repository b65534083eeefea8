"""The tokens that stand for a library's words, and the filter of them that an advertisement carries."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from hashlib import blake2b
from itertools import combinations
from typing import NamedTuple

from bibster.model.query import Words
from bibster.network.bloom import bloom, may_have, probe_for
from bibster.network.wire import MAX_FILTER

_BITS_PER_TOKEN = 10
"""One false claim in a hundred."""
_LEAST_BYTES = 64
_NAME_WORDS = 4
_NAME_SPAN = 6
"""A search for so many words of a name finds them only within this many."""


class Stems(NamedTuple):
    """The lengths, in letters and rising, of the beginnings that are filed beside a word."""

    words: tuple[int, ...]
    names: tuple[int, ...]


_STEMS = Stems((5,), (5,))
"""Nearly every library has some word that begins with any four letters."""


def word_filter(words: Iterable[str], people: Iterable[str]) -> bytes:
    tokens = tokens_of(words, people, _STEMS)
    size = min(max(len(tokens) * _BITS_PER_TOKEN // 8, _LEAST_BYTES), MAX_FILTER - 1)
    return bloom(list(map(_digest, tokens)), size)


def may_hold(filter: bytes, wanted: Words) -> bool:
    return may_have(filter, _probes(wanted))


def tokens_of(words: Iterable[str], people: Iterable[str], stems: Stems) -> set[str]:
    """All is folded and spaced. The words include those of the people's names."""
    return {*_tokens("", words, stems.words), *_of_names(people, stems.names)}


def tokens_for(wanted: Words, stems: Stems) -> list[str]:
    """A library with a match has all of them."""
    if wanted.field == "type":
        return []
    mark, lengths = ("@", stems.names) if wanted.field == "author" else ("", stems.words)
    whole = wanted.words[:-1] if wanted.prefix else wanted.words
    # In a name, a single letter is an initial.
    tokens = [mark + word for word in whole if len(word) > 1 or not mark]
    if mark and len(wanted.words) <= _NAME_WORDS:
        tokens += [f"{one} {other[1:]}" for one, other in combinations(sorted(set(tokens)), 2)]
    if wanted.prefix:
        tokens += [mark + stem for stem in _stems(wanted.words[-1], lengths)[-1:]]
    return tokens


@lru_cache(maxsize=256)
def _probes(wanted: Words) -> list[tuple[int, int]]:
    return [probe_for(_digest(token)) for token in tokens_for(wanted, _STEMS)]


def _tokens(mark: str, words: Iterable[str], lengths: tuple[int, ...]) -> Iterator[str]:
    for word in words:
        yield mark + word
        for stem in _stems(word, lengths):
            yield mark + stem


def _of_names(people: Iterable[str], lengths: tuple[int, ...]) -> Iterator[str]:
    """With the pairs of words in each, since every library has a Wei and a Zhang."""
    names = [each.split() for each in people]
    yield from _tokens("@", {word for words in names for word in words}, lengths)
    for words in names:
        for place, word in enumerate(words):
            yield from (
                "@" + " ".join(sorted((word, other))) for other in words[place + 1 : place + _NAME_SPAN]
            )


def _stems(word: str, lengths: tuple[int, ...]) -> list[str]:
    return [f"{word[:each]}*" for each in lengths if len(word) >= each and word[:each].isalpha()]


def _digest(token: str) -> bytes:
    return blake2b(token.encode(), digest_size=8).digest()

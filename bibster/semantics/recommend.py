"""Ranks candidates from colleagues, at home, and says why each might be worth a look.

Each sign of interest is a chance, from 0 to 1, that the candidate matters. Any one strong sign is enough and
several weak ones add up. Year, venue and popularity only strengthen a sign: alone they recommend nothing.
"""

import math
from collections import Counter
from collections.abc import Iterable
from datetime import date
from functools import lru_cache
from itertools import islice

from msgspec import Struct

from bibster.model.entry import Entry, Person
from bibster.model.text import counted, one_line, words
from bibster.model.topics import UNFILED, Expertise, acm, areas, coarse, lineage
from bibster.semantics import similarity
from bibster.semantics.similarity import MAX_MEMBERS, MAX_TEXT
from bibster.semantics.traits import SMALL_WORDS

SIMILAR_ENOUGH = 0.25
"""Reached by a shared topic, a shared author or much of a title, but not by neighbouring topics alone."""
FITS_ENOUGH = 0.25
"""Below it, a candidate is not recommended to someone who has a library."""

MAX_PROFILE = 5000
_MAX_TOPICS = 5
_MAX_WORDS = 20
_MAX_POSTINGS = 25
"""Entries kept for each author and word. It bounds a fit, and a word in more titles says little anyway."""
_MAX_NAME = 60
_MAX_QUOTED = 60
_ALIKE = 0.4

# Words that titles in every field use.
_EMPTY_WORDS = SMALL_WORDS | {
    "about", "analysis", "application", "approach", "based", "between", "can", "case", "effective",
    "efficient", "framework", "how", "improved", "improving", "introduction", "method", "model", "new", "not",
    "novel", "over", "problem", "result", "simple", "some", "study", "survey", "system", "that", "their",
    "through", "toward", "under", "use", "using", "what", "when", "why", "without", "you", "your",
}  # fmt: skip


class Fit(Struct, frozen=True):
    score: float
    reasons: tuple[str, ...]


class _Name(Struct, frozen=True):
    key: str
    """The family name and first initial."""
    given: str
    """The first given name, or empty if there is only an initial."""

    def could_be(self, other: "_Name") -> bool:
        return self.key == other.key and (self.given == other.given or not self.given or not other.given)


def likeness(entry: Entry, candidate: Entry) -> Fit:
    """How like the entry the candidate is."""
    signs = []
    ours, theirs = entry.subject[:_MAX_TOPICS], candidate.subject[:_MAX_TOPICS]
    if ours and theirs:
        best, a, b = max((similarity.topics(a, b), a, b) for a in ours for b in theirs)
        shared = [x for x, y in zip(lineage(a), lineage(b), strict=False) if x == y]
        if shared:
            # Sharing a top-level topic says little more than that both are computer science.
            weight = 0.4 if len(shared) > 1 else 0.15
            chance = weight * (best + similarity.sets(ours, theirs, similarity.topics)) / 2
            signs.append((chance, f"also on {_topic_name(shared[-1])}"))
    our_names = _names(entry)
    if authors := sum(any(map(name.could_be, our_names)) for name in _names(candidate)):
        signs.append((_authors_chance(authors), f"{counted(authors, 'author')} in common"))
    our_words, their_words = _title_words(entry), _title_words(candidate)
    if common := [word for stem, word in their_words.items() if stem in our_words]:
        overlap = len(common) / math.sqrt(len(our_words) * len(their_words))
        signs.append(
            (_words_chance(len(common), overlap), f"{_quoted(', '.join(common[:3]))} in both titles")
        )
    context = similarity.years(entry.year, candidate.year) / 2 if entry.year and candidate.year else 0.0
    if signs and (venue := words(entry.venue[:MAX_TEXT])) and venue == words(candidate.venue[:MAX_TEXT]):
        return _fit(signs, context + 0.5, ["same venue"])
    return _fit(signs, context, [])


class Profile:
    """What the user's library says about their interests."""

    def __init__(self, expertise: Expertise, entries: Iterable[Entry]) -> None:
        self._within: Counter[str] = Counter()
        self._coarse = areas(expertise)
        for topic, count in expertise.items():
            if topic != UNFILED and count > 0:
                self._within.update(dict.fromkeys(lineage(topic), count))
        self._largest = max(self._coarse.values(), default=0)
        self._titles: list[str] = []
        self._by_author: dict[str, list[tuple[int, _Name]]] = {}
        self._by_word: dict[str, list[int]] = {}
        stems = []
        for position, entry in enumerate(islice(entries, MAX_PROFILE)):
            self._titles.append(entry.title or entry.key)
            stems.append(_title_words(entry))
            for name in _names(entry):
                self._by_author.setdefault(name.key, []).append((position, name))
            for stem in stems[-1]:
                self._by_word.setdefault(stem, []).append(position)
        self._lengths = [math.hypot(*map(self._rarity, each)) for each in stems]
        self._this_year = date.today().year

    def topics(self, limit: int) -> list[str]:
        """The main topics at the second level, largest first."""
        return sorted(self._coarse, key=lambda topic: (-self._coarse[topic], topic))[:limit]

    def fit(self, candidate: Entry, holders: int) -> Fit:
        """How well a candidate that this many colleagues have suits the user."""
        popularity = 1 - 1 / max(holders, 1)
        year = candidate.year
        # Next year is in press; later than that is a slip.
        age = max(self._this_year - year, 0) if year and year <= self._this_year + 1 else math.inf
        context = 0.6 * popularity + 0.4 / (1 + age / 5)
        held = [f"{counted(holders, 'colleague')} {'has' if holders == 1 else 'have'} it"] * (holders > 0)
        if not self._titles and not self._coarse:
            return Fit(context, (*held, *[f"published in {year}"] * (age <= 2)))
        signs = (self._topic_sign(candidate), self._author_sign(candidate), self._title_sign(candidate))
        return _fit([sign for sign in signs if sign], context, held * (holders > 1))

    def _topic_sign(self, candidate: Entry) -> tuple[float, str] | None:
        signs = []
        for topic in candidate.subject[:_MAX_TOPICS]:
            area = coarse(topic)
            if self._coarse[area]:
                # The root keeps a second interest in view beside a much larger first one.
                share = math.sqrt(self._coarse[area] / self._largest)
                closeness = 0.75 + 0.25 * self._within[topic] / self._within[area]
                reason = f"you have {counted(self._within[area], 'entry')} on {_topic_name(area)}"
                signs.append((0.45 * share * closeness, reason))
        return max(signs, default=None)

    def _author_sign(self, candidate: Entry) -> tuple[float, str] | None:
        shared: Counter[int] = Counter()
        for name in _names(candidate):
            namesakes = self._by_author.get(name.key, [])[:_MAX_POSTINGS]
            shared.update({position for position, other in namesakes if name.could_be(other)})
        if not shared:
            return None
        position, authors = min(shared.items(), key=lambda each: (-each[1], each[0]))
        reason = f"{counted(authors, 'author')} in common with {_quoted(self._titles[position])}"
        return _authors_chance(authors), reason

    def _title_sign(self, candidate: Entry) -> tuple[float, str] | None:
        """The nearest title in the library, by the cosine of words weighted by their rarity."""
        rarities = {stem: self._rarity(stem) for stem in _title_words(candidate)}
        products: dict[int, float] = {}
        shared: Counter[int] = Counter()
        for stem, rarity in rarities.items():
            positions = self._by_word.get(stem, [])[:_MAX_POSTINGS]
            shared.update(positions)
            for position in positions:
                products[position] = products.get(position, 0) + rarity * rarity / self._lengths[position]
        nearest = max((each for each in products if shared[each] > 1), key=products.__getitem__, default=None)
        if nearest is None:
            return None
        cosine = products[nearest] / math.hypot(*rarities.values())
        likeness = (
            "its title is like" if cosine >= _ALIKE else f"{shared[nearest]} title words in common with"
        )
        return _words_chance(shared[nearest], cosine), f"{likeness} {_quoted(self._titles[nearest])}"

    def _rarity(self, stem: str) -> float:
        return math.log(2 + len(self._titles) / (1 + len(self._by_word.get(stem, ()))))


def _fit(signs: list[tuple[float, str]], context: float, remarks: list[str]) -> Fit:
    chance = 1 - math.prod(1 - each for each, _ in signs)
    reasons = [reason for _, reason in sorted(signs, reverse=True)]
    return Fit(chance * (0.75 + 0.25 * context), (*reasons, *remarks))


def _authors_chance(authors: int) -> float:
    return 1 - 0.65 ** min(authors, 4)


def _words_chance(shared: int, overlap: float) -> float:
    """One word in common is usually an accident."""
    return (0.8 if shared > 1 else 0.4) * min(overlap, 1.0)


def _names(entry: Entry) -> set[_Name]:
    names = (_name(person) for person in entry.creators[:MAX_MEMBERS])
    return {name for name in names if name}


def _name(person: Person) -> _Name | None:
    family = words(person.family[:_MAX_NAME])
    if not family or family == ["anonymous"]:
        return None
    pieces = words(person.given[:_MAX_NAME].partition(" ")[0])
    first = "".join(pieces)
    # "Shu-Tao" is one name, but "J.-P." is still only initials.
    return _Name(f"{' '.join(family)},{first[:1]}", first if len(first) > len(pieces) else "")


def _title_words(entry: Entry) -> dict[str, str]:
    """The telling words of the title, each under its singular."""
    stems = ((_singular(word), word) for word in words(entry.title[:MAX_TEXT]) if word not in _EMPTY_WORDS)
    telling = (
        (stem, word)
        for stem, word in stems
        if stem not in _EMPTY_WORDS and not word.isdigit() and (len(word) > 1 or not word.isascii())
    )
    return dict(islice(telling, _MAX_WORDS))


def _singular(word: str) -> str:
    if len(word) < 4 or not word.endswith("s") or word.endswith("ss"):
        return word
    return word[:-3] + "y" if word.endswith("ies") else word[:-1]


@lru_cache(maxsize=2048)
def _topic_name(topic: str) -> str:
    return acm().name(topic) if topic in acm() else one_line(topic[:_MAX_QUOTED])


def _quoted(text: str) -> str:
    cut = one_line(text[:_MAX_QUOTED])
    return f"‘{cut}…’" if len(text) > _MAX_QUOTED else f"‘{cut}’"

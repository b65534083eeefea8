"""Files entries under ACM topics, by the codes that they carry or else by the cues in their words.

Cues vote for topics. Votes are pooled in *areas*, the second level of the hierarchy, so that scattered
evidence for one field outweighs a stray phrase. Within an area, the choice goes as deep as the votes agree.
"""

import re
from collections import defaultdict
from collections.abc import Iterable

from msgspec import Struct

from bibster.model.entry import Entry
from bibster.model.topics import UNFILED, coarse, lineage
from bibster.semantics.cues import Votes, is_live, text_cues, venue_cues

_CODE_FIELDS = (
    "acmclass", "acm-class", "acm_class", "acmclasses", "acm-classes", "acm", "ccs", "classification",
    "category", "categories", "subject", "keywords", "keyword",
)  # fmt: skip
# The look-arounds keep out the codec H.264 and the virus lineage B.1.1.7.
_CODE = re.compile(r"(?<![\w.])[A-K]\.(?:\d\d?|m)(?:\.(?:\d\d?|m))?(?!\w|\.\d)")
# In the name of a venue these tell its form: "Transactions on" has nothing to do with databases.
_VENUE_FORM = re.compile(
    r"\b(?:transactions|journal|communications|review|letters|notes|society|computer science)\b",
    re.IGNORECASE,
)

_KEYWORDS = 0.9
_ABSTRACT = 0.5
_VENUE = 0.7
_VENUE_WORDS = 0.3
# An abstract is shorter than this; the rest of a pasted full text would only cost time.
_MOST_CHARACTERS = 3000

# The share of its sibling areas' votes that an area gains.
_KINSHIP = 0.25
# Votes for "none of these", so that a lone weak cue does not score as a certainty.
_DOUBT = 1.0
# A subtopic needs this share of its parent's votes, and a descriptor this many votes besides.
_DEEPER_VOTES = 0.35
_DEEPER_SHARE = 0.3
# A lone term or venue reaches this, and a lone hint does not.
_SURE = 0.3
# A further topic needs this share of the best one's score.
_RUNNER_UP = 0.6
_MOST_TOPICS = 3
# A lone hint reaches this, and a lone label word does not.
_SUBJECT = 0.2


class Suggestion(Struct, frozen=True):
    topic: str
    score: float
    """From 0 to 1: the topic's share of the evidence, or 1 if the entry carries its code."""
    words: tuple[str, ...]
    """The words and phrases behind it, strongest first."""


class Filing(Struct, frozen=True):
    topics: tuple[str, ...]
    """One to three, none an ancestor of another."""
    sure: bool
    """If not, the entry waits in the "To classify" queue."""


class _Evidence:
    def __init__(self) -> None:
        self._areas: defaultdict[str, list[tuple[str, float, str]]] = defaultdict(list)
        self._votes: defaultdict[str, float] = defaultdict(float)

    def add(self, cues: Iterable[tuple[str, Votes]], weight: float) -> None:
        repeats: dict[int, int] = {}
        for said, votes in cues:
            # Singular and plural share their votes, and each repeat adds less than the last.
            repeats[id(votes)] = count = repeats.get(id(votes), 0) + 1
            for topic, vote in votes.items():
                area = coarse(topic)
                self._areas[area].append((topic, vote * weight / count, said))
                self._votes[area] += vote * weight / count

    def ranked(self, limit: int) -> list[Suggestion]:
        fields: defaultdict[str, float] = defaultdict(float)
        for area, votes in self._votes.items():
            fields[area[0]] += votes
        pooled = {area: own + _KINSHIP * min(fields[area[0]] - own, own) for area, own in self._votes.items()}
        best = sorted(pooled, key=pooled.__getitem__, reverse=True)
        # Only close rivals count against an area, or a long abstract would make every score small.
        total = _DOUBT + sum(pooled[area] for area in best[:_MOST_TOPICS])
        return [
            Suggestion(self._deepest(area), pooled[area] / total, self._why(area)) for area in best[:limit]
        ]

    def _deepest(self, area: str) -> str:
        below: defaultdict[str, float] = defaultdict(float)
        for topic, vote, _ in self._areas[area]:
            for step in lineage(topic):
                below[step] += vote
        chosen = area
        while children := [topic for topic in below if lineage(topic)[-2:-1] == (chosen,)]:
            child = max(children, key=below.__getitem__)
            # Descriptors are narrow, so a doubtful one is worse than none. A doubtful code is a fair guess.
            if below[child] < max(_DEEPER_SHARE * below[chosen], _DEEPER_VOTES if "/" in child else 0):
                break
            chosen = child
        return chosen

    def _why(self, area: str) -> tuple[str, ...]:
        cues = sorted(self._areas[area], key=lambda cue: -cue[1])
        return tuple(dict.fromkeys(said for _, vote, said in cues if vote >= cues[0][1] / 5))[:5]


def suggest(entry: Entry, limit: int = 5) -> list[Suggestion]:
    """Topics for the entry, best first and never none. The first is the best guess, however unsure."""
    limit = max(limit, 1)
    carried = _carried(entry)
    taken = {coarse(each.topic) for each in carried}
    guessed = [each for each in _weigh(entry).ranked(limit) if coarse(each.topic) not in taken]
    return (carried + guessed)[:limit] or [Suggestion(UNFILED, 0.0, ())]


def file_under(entry: Entry) -> Filing:
    if carried := _carried(entry):
        return Filing(tuple(each.topic for each in carried[:_MOST_TOPICS]), sure=True)
    ranked = _weigh(entry).ranked(_MOST_TOPICS)
    if not ranked:
        return Filing((UNFILED,), sure=False)
    if ranked[0].score < _SURE:
        return Filing((ranked[0].topic,), sure=False)
    return Filing(_leading(ranked), sure=True)


def subject_of(text: str) -> tuple[str, ...]:
    """The topics that a search's words point to, if any."""
    evidence = _Evidence()
    evidence.add(text_cues().find(text[:_MOST_CHARACTERS]), 1)
    ranked = evidence.ranked(_MOST_TOPICS)
    if not ranked or ranked[0].score < _SUBJECT:
        return ()
    return _leading(ranked)


def _leading(ranked: list[Suggestion]) -> tuple[str, ...]:
    return _unnested([each.topic for each in ranked if each.score >= _RUNNER_UP * ranked[0].score])


def _weigh(entry: Entry) -> _Evidence:
    evidence = _Evidence()
    for text, weight in (
        (f"{entry.title} {entry.first_of('subtitle')}", 1),
        (entry.first_of("keywords", "keyword", "author_keywords"), _KEYWORDS),
        (entry.first_of("abstract"), _ABSTRACT),
    ):
        evidence.add(text_cues().find(text[:_MOST_CHARACTERS]), weight)
    # A school or a publisher is a venue too, but its name says nothing of the subject.
    venue = entry.first_of("journal", "journaltitle", "booktitle", "eventtitle")[:_MOST_CHARACTERS]
    if known := list(venue_cues().find(venue)):
        evidence.add(known, _VENUE / len(known))
    else:
        evidence.add(text_cues().find(_VENUE_FORM.sub(" ", venue)), _VENUE_WORDS)
    return evidence


def _carried(entry: Entry) -> list[Suggestion]:
    """The entry's own ACM codes. One that is retired or unknown counts for the nearest topic above it."""
    codes: dict[str, str] = {}
    for name in _CODE_FIELDS:
        if text := entry.fields.get(name):
            for code in _CODE.findall(text[:_MOST_CHARACTERS]):
                if live := [step for step in lineage(code)[1:] if is_live(step) and step != UNFILED]:
                    codes.setdefault(live[-1], code)
    return [Suggestion(topic, 1.0, (codes[topic],)) for topic in _unnested(list(codes))]


def _unnested(topics: list[str]) -> tuple[str, ...]:
    above = {step for topic in topics for step in lineage(topic)[:-1]}
    return tuple(topic for topic in topics if topic not in above)

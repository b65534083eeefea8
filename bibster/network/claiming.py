"""How the two ends of one link find out which groups they share, and bring each other up to date."""

import hmac
from collections.abc import Collection

from bibster.network.groups import Group
from bibster.network.messages import Claims, Rekey

_MOST_REPEATS = 8
"""Of seals, to one who falls behind again by rejoining. A short claim must not fetch them without end."""


class Claiming:
    def __init__(self) -> None:
        self.heard: Claims | None = None
        self.shared: frozenset[str] = frozenset()
        """The audiences of the groups that both ends are in."""
        self._sent: Claims | None = None
        self._rekeys_sent: dict[str, tuple[int, bool]] = {}
        self._rekeys_repeated = 0
        self._behind: frozenset[str] = frozenset()
        """The groups in which its last claims were behind ours."""

    def exchange(self, own: str, other: str, groups: Collection[Group]) -> list[Claims | Rekey]:
        """Works out `shared` anew, and returns what the other end is to be sent."""
        due: list[Claims | Rekey] = []
        claims = Claims(tuple(group.claim(own, other) for group in groups))
        if claims != self._sent:
            self._sent = claims
            due.append(claims)
        theirs = {claim.tag: claim for claim in self.heard.groups} if self.heard else {}
        shared, behind = set(), set()
        for group in groups:
            true = group.claim(other, own)
            if not (claim := theirs.get(true.tag)):
                continue
            if group.secret and hmac.compare_digest(claim.proof, true.proof):
                shared.add(group.audience)
            ours = true.epoch, true.has_seals
            if ours <= (claim.epoch, claim.has_seals):
                continue
            behind.add(group.id)
            if self._rekeys_sent.get(group.id) == ours:
                if group.id in self._behind or self._rekeys_repeated >= _MOST_REPEATS:
                    continue
                self._rekeys_repeated += 1
            self._rekeys_sent[group.id] = ours
            due.append(Rekey(group.signed, group.seals))
        self.shared, self._behind = frozenset(shared), frozenset(behind)
        return due

"""Asks each colleague a search in its own words for custom fields, and reads its answers in mine."""

from collections.abc import Callable, Iterator, Mapping
from itertools import count

from msgspec import msgpack
from msgspec.structs import replace

from bibster.app.asking import ask_together
from bibster.app.colleagues import names_of
from bibster.app.copies import received
from bibster.app.fields import Vocabularies, decoded, vocabularies, web_of
from bibster.app.home import Home
from bibster.app.responses import Response
from bibster.app.wide_index import call_holders, consult
from bibster.model.entry import Entry, Record
from bibster.model.fields import MAX_FIELDS, Vocabulary, is_custom
from bibster.model.mapping_questions import MAX_FOLLOWED, MappingWanted
from bibster.model.query import Words, parse, renamed, with_aliases
from bibster.network.events import Asked, Event, Finished, Found, IndexWanted, Presence, Request, joined
from bibster.network.wire import MAX_QUESTION
from bibster.semantics.field_chains import Translation

_MOST_BYTES = MAX_QUESTION // 2
"""Of the names in one colleague's translation. The labels and the text need the rest."""
_Condition = tuple[str, bool]
"""A custom field, and whether it is negated."""


class FieldSearch:
    """With no linked field in it, it goes as typed to all who share no field of a name that it uses."""

    def __init__(
        self, home: Home, request: Request, stopped: Callable[[], bool], recursive: bool = False
    ) -> None:
        """`recursive` is how links are followed in wide groups."""
        self._home, self._request, self._stopped = home, request, stopped
        terms = (term for clause in parse(request.text).clauses for term in clause)
        named = ((each.condition.field, each.negated) for each in terms if isinstance(each.condition, Words))
        self._conditions = list(dict.fromkeys(each for each in named if is_custom(each[0])))
        self._shortfalls: list[str] = []
        if self._conditions and request.peers is None:
            self._shortfalls += call_holders(home, [request.text], stopped, request.group)
        online = home.peer.status().online if self._conditions else ()
        told = dict(vocabularies(home, online, stopped))
        self._web = web_of(home, told)
        distant = self._from_index(told, recursive)
        self._linked = {name for name, _ in self._conditions if self._web.is_linked(name)}
        self.names = names_of(home.library) if self._conditions else {}
        self.names = distant | {each.peer.id: each.peer.name for each in online} | self.names
        self._understood: dict[str, Mapping[str, str]] = {}
        self._translations: dict[str, dict[_Condition, Translation]] = {}
        self._silent: list[str] = []
        self.skipped: list[Response] = []
        in_scope = [each.peer.id for each in filter(self._is_in_scope, online)]
        in_scope += [id for id in distant if request.peers is None or id in request.peers]
        for id in dict.fromkeys(in_scope):
            self._plan(id, told)
        if self._linked:
            self._silent += set(request.peers or ()).difference(in_scope)

    def events(self) -> Iterator[Event]:
        """As those of one search, with one `Finished` at the end."""
        as_typed = replace(self._request, text=with_aliases(self._request.text))
        if not self._linked and not self._translations:
            yield from self._home.peer.ask(as_typed, self._stopped)
            return
        requests = [*([as_typed] * (not self._linked)), *map(self._request_for, self._translations)]
        ends = [Finished(tuple(self._silent), shortfalls=tuple(self._shortfalls))]
        yield Asked(tuple(self._translations))
        for request, event in ask_together(self._home, requests, self._stopped):
            # Those with a translation may get the typed search too, and would take its fields for words.
            overruled = self._translations if request is as_typed else {}
            if isinstance(event, Finished):
                ends.append(replace(event, silent=tuple(id for id in event.silent if id not in overruled)))
            elif not isinstance(event, Found) or event.holder not in overruled:
                yield event
        if not self._stopped():
            yield joined(ends)

    def read(self, holder: str, record: Record) -> tuple[Entry, list[str]]:
        """The entry with my names for its custom fields, and the chains that brought it, in words."""
        if holder not in self._understood:
            self._understood[holder] = self._understand(holder)
        followed = (
            chain
            for (_, negated), translation in self._translations.get(holder, {}).items()
            for name, chain in translation.chains.items()
            if negated or name in record.fields
        )
        return received(record, self._understood[holder]), [each.in_words(self.names) for each in followed]

    def _from_index(self, told: dict[str, list[Vocabulary]], recursive: bool) -> dict[str, str]:
        """Adds the vocabularies that links lead to in wide groups. Returns their owners' names, by ID."""
        names: dict[str, str] = {}
        if tokens := self._web.around(name for name, _ in self._conditions)[:MAX_FOLLOWED]:
            heard, blocked = set(told), self._home.library.acquaintances.blocked()
            wanted = IndexWanted(tuple(tokens), recursive)
            for event in consult(self._home, wanted, self._stopped, self._request.group):
                if isinstance(event, Finished):
                    self._shortfalls += event.shortfalls
                elif isinstance(event, Found) and event.holder not in heard | blocked:
                    told.setdefault(event.holder, []).extend(decoded([event]))
                    names[event.holder] = event.name
        if names:
            self._web = web_of(self._home, told)
        return names

    def _is_in_scope(self, presence: Presence) -> bool:
        group, peers = self._request.group, self._request.peers
        if peers is not None:
            return presence.peer.id in peers
        return presence.peer.entries > 0 and (not group or group in presence.groups)

    def _plan(self, id: str, told: Vocabularies) -> None:
        if id not in told:
            self._silent += [id] * bool(self._linked)
            return
        found = {each: to for each in self._conditions if (to := self._web.translated(*each, id))}
        lacking = (name for name, negated in self._conditions if (name, negated) not in found)
        field = next(filter(self._linked.__contains__, lacking), "")
        if len(msgpack.encode([to.fields for to in found.values()])) > _MOST_BYTES:
            field = field or next(iter(found))[0]
        if field:
            self.skipped.append(Response(id, self.names[id], "skipped", lacks=field))
        elif found:
            self._translations[id] = found

    def _request_for(self, id: str) -> Request:
        """A linked field goes under a label, since its name may be my secret."""
        text, translations = self._request.text, self._translations[id]
        taken = {name for name, _ in self._conditions}.union(*(each.fields for each in translations.values()))
        free = (label for number in count(1) if (label := f"field{number}") not in taken)
        labels = {each: next(free) if each[0] in self._linked else each[0] for each in translations}
        wanted = MappingWanted(
            fields={labels[each]: to.fields[:MAX_FIELDS] for each, to in translations.items()}
        )
        return replace(self._request, text=with_aliases(renamed(text, labels)), peers=(id,), mapping=wanted)

    def _understand(self, holder: str) -> Mapping[str, str]:
        """By the holder's name for a custom field, mine."""
        translations = self._translations.get(holder, {})
        chains = self._web.understood(holder, (name for name, _ in self._conditions))
        names = {theirs: chain.name for theirs, chain in chains.items()}
        for (name, _), translation in translations.items():
            if not translation.chains:
                names |= dict.fromkeys(translation.fields, name)
        return names

"""Colleagues' own topics: hearing of them, their uptake in groups, adopting one, and publishing one."""

from collections.abc import Callable, Iterable, Mapping

from msgspec import Struct
from msgspec.structs import replace

from bibster.app.asking import ask_each
from bibster.app.groups import MyGroup, my_groups
from bibster.app.home import Home
from bibster.app.wide_index import consult
from bibster.library.heard_topics import Heard
from bibster.model.errors import BibsterError
from bibster.model.mapping_questions import MappingWanted, digest_of
from bibster.model.own_topics import MAX_OWN_TOPICS, OwnTopic, Told, Used
from bibster.model.peers import distinct_names
from bibster.model.text import counted, fold
from bibster.network.events import Found, IndexWanted, Presence, Request
from bibster.network.wire import MAX_AUDIENCES, MAX_GROUPS, Malformed, decode

_ANNOUNCED = "announced topics"


class Uptake(Struct, frozen=True):
    group: MyGroup
    users: int
    heard: int
    """The members whose topics are known. Both counts include me."""
    published: bool
    accepted: bool

    def __str__(self) -> str:
        share = f"{self.users} of {counted(self.heard, 'member')} heard from ({self.users / self.heard:.0%})"
        return f"{self.group.name}: {share}" + ", published by its founder" * self.published


class Addition(Struct, frozen=True):
    topic: OwnTopic
    mine: int | None
    """How many entries I have in it, or None if I lack it."""
    users: dict[str, int]
    """The colleagues who have it, by name, with the entries in it that I may see."""
    uptake: list[Uptake]
    """In each of my groups in which anyone uses it."""

    @property
    def to_accept(self) -> list[MyGroup]:
        return [each.group for each in self.uptake if each.published and not each.accepted]


def hear(home: Home, online: Iterable[Presence], stopped: Callable[[], bool] = lambda: False) -> bool:
    """Asks those whose topics have changed since they last told them. Returns whether all have answered.

    Only a signed answer replaces what is known: a relay may hold an old card of someone who has just left.
    """
    library, groups = home.library, my_groups(home)
    known, blocked = library.heard_topics.all(), library.acquaintances.blocked()
    changed = {}
    for each in online:
        id, before = each.peer.id, known.get(each.peer.id)
        if not each.mapped or id in blocked:
            continue
        now = Heard(each.peer.name, each.mapped.topics, ())
        if before:
            # Asked outside a group that we are both in, they would leave out what they tell that.
            common = {group.audience for group in groups if any(m.id == id for m in group.members)}
            if (before.name, before.edition) != (now.name, now.edition) and common <= set(each.groups):
                changed[id] = now
        elif now.edition:
            changed[id] = now
        elif each.groups:  # That a member has no topics counts towards the group's uptake.
            library.heard_topics.note(id, now)
    question = Request("", mapping=MappingWanted(topics=True))
    answers = ask_each(home, dict.fromkeys(changed, question), stopped)
    for id, parts in answers.items():
        if parts:
            library.heard_topics.note(id, replace(changed[id], told=_told(parts)))
    return all(answers.get(id) for id in changed)


def hear_all(home: Home, online: Iterable[Presence], stopped: Callable[[], bool] = lambda: False) -> bool:
    return hear(home, online, stopped) & hear_from_index(home, stopped)


def hear_from_index(home: Home, stopped: Callable[[], bool] = lambda: False) -> bool:
    """Of the members of wide groups who are not online. One who is may tell us more than it has filed."""
    library, online = home.library, {each.peer.id for each in home.peer.online()}
    near = {one.id for each in my_groups(home) if not each.directories for one in each.members}
    editions = {id: each.edition for id, each in library.heard_topics.all().items()}
    filed: dict[str, list[Found]] = {}
    for event in consult(home, IndexWanted(topics=editions), stopped):
        if isinstance(event, Found) and event.holder not in online | near:
            filed.setdefault(event.holder, []).append(event)
    with library.change():
        for id, parts in filed.items():
            told = _told(parts)
            library.heard_topics.note(id, Heard(parts[0].name, digest_of(told) if told else b"", told))
    return not stopped()


def additions(home: Home) -> list[Addition]:
    """Mine, and all that colleagues were last heard to have. What waits to be accepted comes first."""
    library = home.library
    with library.snapshot():
        heard, mine = library.heard_topics.all(), library.own_topics.used()
        groups = [each for each in my_groups(home) if not each.trouble]
    me, names = home.identity.id, distinct_names({id: each.name for id, each in heard.items()})
    uses: dict[tuple[str, str], dict[str, Used]] = {}
    for id, told in {me: tuple(mine), **{id: each.told for id, each in heard.items()}}.items():
        for used in told:
            uses.setdefault(used.topic.key, {})[id] = used
    found = [
        Addition(
            next(iter(users.values())).topic,
            users[me].entries if me in users else None,
            {names[id]: used.entries for id, used in users.items() if id != me},
            [each for group in groups if (each := _uptake(group, me, users, heard)).users],
        )
        for users in uses.values()
    ]
    return sorted(found, key=lambda each: (not each.to_accept, -len(each.users), fold(each.topic.name)))


def unannounced(home: Home) -> list[str]:
    """What founders have published and I have not accepted, in words. Each is returned only once."""
    waiting = {
        f"{group.id} {each.topic.id}": f"the topic “{each.topic.name}” for {group.name}"
        for each in additions(home)
        for group in each.to_accept
    }
    announced = home.library.setting(_ANNOUNCED).split("\n")
    if news := [said for key, said in waiting.items() if key not in announced]:
        home.library.set_setting(_ANNOUNCED, "\n".join(waiting))
    return news


def adopt(home: Home, addition: Addition) -> None:
    """Accepts it too, where it is published. No entry moves, and doing it again changes nothing."""
    home.library.own_topics.adopt(addition.topic, [each.audience for each in addition.to_accept])


def publish(home: Home, topic: OwnTopic, group: MyGroup) -> None:
    if not group.is_mine:
        raise BibsterError(f"Only the founder of “{group.name}” can publish a topic as the group’s.")
    with home.library.change(f"publishing of the topic “{topic.name}”"):
        home.library.own_topics.adopt(topic, [group.audience])


def _told(parts: list[Found]) -> Told:
    """One who is reached through relays answers once for each audience."""
    try:
        said = [used for each in parts[:MAX_AUDIENCES] for used in decode(each.mapping, Told)]
    except Malformed:
        return ()
    told: dict[tuple[str, str], Used] = {}
    for used in (each for each in said if not each.topic.objection):
        known = told.get(used.topic.key, used)
        groups = tuple(dict.fromkeys(known.groups + used.groups))[:MAX_GROUPS]
        told[used.topic.key] = Used(used.topic, max(known.entries, used.entries), groups)
    return tuple(told.values())[:MAX_OWN_TOPICS]


def _uptake(group: MyGroup, me: str, users: Mapping[str, Used], heard: Mapping[str, Heard]) -> Uptake:
    """Whatever anyone else claims, only the founder's word publishes a topic."""
    members = {me, *(each.id for each in group.members if each.id in heard)}
    standing_by = {id for id, used in users.items() if group.audience in used.groups}
    published = group.founder in standing_by
    return Uptake(group, len(members & users.keys()), len(members), published, me in standing_by)

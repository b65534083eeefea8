"""Topics of my own, and colleagues'."""

import click

from bibster.app import shared_topics
from bibster.app.groups import group_called
from bibster.app.home import Home
from bibster.app.shared_topics import Addition
from bibster.app.topic_learning import candidates
from bibster.cli.discovery_commands import acm_topic
from bibster.cli.entry_commands import KEYS, Keys, changing, ids_of
from bibster.cli.naming import discovered
from bibster.cli.options import Options, with_options
from bibster.cli.output import show, warn
from bibster.model.errors import BibsterError
from bibster.model.own_topics import OwnTopic, called
from bibster.model.text import counted, one_line
from bibster.model.topics import acm

_TOPIC = click.argument("topic")


@click.group(invoke_without_command=True)
@click.option("--colleagues", is_flag=True, help="Ask for theirs too, and show who uses each.")
@with_options
def topics(options: Options, colleagues: bool) -> None:
    """List my own topics, which go beneath ACM's."""
    if click.get_current_context().invoked_subcommand:
        return
    home = options.open_home()
    known = _heard(home) if colleagues else shared_topics.additions(home)
    found = [each for each in known if colleagues or each.mine is not None]
    if not found and not options.json:
        warn("There is no such topic yet. “bibster topics create NAME --under I.2.7” makes one.")
    show(options, list(map(_as_json, found)), (line for each in found for line in _as_lines(each)))


@topics.command()
@click.argument("name")
@click.option("--under", required=True, metavar="TOPIC", help="An ACM topic, by its code or its name.")
@with_options
def create(options: Options, name: str, under: str) -> None:
    """Make a topic."""
    with changing(options) as library:
        made = library.own_topics.create(acm_topic(under), name)
    _report(options, made, f"Made “{made.name}” under {acm().name(made.parent)}.")


@topics.command()
@_TOPIC
@KEYS
@with_options
def add(options: Options, topic: str, keys: Keys) -> None:
    """File entries under a topic too."""
    with changing(options) as library:
        found, ids = _one(topic, library.own_topics.all()), ids_of(library, keys)
        library.own_topics.file_under(ids, [found.id], also=True)
    _report(options, found, f"Filed {counted(len(ids), 'entry')} under “{found.name}”.")


@topics.command()
@_TOPIC
@KEYS
@with_options
def remove(options: Options, topic: str, keys: Keys) -> None:
    """Take entries out of a topic, or turn them down for it."""
    with changing(options) as library:
        found, ids = _one(topic, library.own_topics.all()), ids_of(library, keys)
        library.own_topics.reject(found, ids)
    _report(options, found, f"Took {counted(len(ids), 'entry')} out of “{found.name}”.")


@topics.command()
@_TOPIC
@with_options
def suggest(options: Options, topic: str) -> None:
    """List the entries that seem to belong in a topic."""
    library = options.open_home().library
    found = candidates(library, _one(topic, library.own_topics.all()))
    if not found and not options.json:
        warn("No other entry seems to belong there. More examples may change that.")
    show(
        options,
        [
            {"key": e.key, "title": e.title, "score": round(e.why.score, 4), "words": e.why.words}
            for e in found
        ],
        (f"{each.key}  {each.title}\n    Why: {', '.join(each.why.words)}" for each in found),
    )


@topics.command()
@_TOPIC
@click.argument("name")
@with_options
def rename(options: Options, topic: str, name: str) -> None:
    """Rename a topic."""
    with changing(options) as library:
        renamed = library.own_topics.rename(_one(topic, library.own_topics.all()), name)
    _report(options, renamed, f"It is now “{renamed.name}”.")


@topics.command()
@_TOPIC
@with_options
def delete(options: Options, topic: str) -> None:
    """Delete a topic. Its entries stay under its parent."""
    with changing(options) as library:
        library.own_topics.delete(found := _one(topic, library.own_topics.all()))
    _report(options, found, f"Deleted “{found.name}”.")


@topics.command()
@_TOPIC
@with_options
def adopt(options: Options, topic: str) -> None:
    """Take up a colleague's topic, or accept a group's."""
    home = options.open_home()
    known = {each.topic: each for each in _heard(home)}
    shared_topics.adopt(home, known[found := _one(topic, list(known))])
    home.peer.announce_changes()
    _report(options, found, f"You have “{found.name}” under {acm().name(found.parent)}.")


@topics.command()
@_TOPIC
@click.argument("group")
@click.option("--withdraw", is_flag=True, help="Take that back. Those who have accepted it keep it.")
@with_options
def publish(options: Options, topic: str, group: str, withdraw: bool) -> None:
    """Publish one of my topics as a group's. For the founder."""
    home = options.open_home()
    found, whose = _one(topic, home.library.own_topics.all()), group_called(home, group)
    if withdraw:
        home.library.own_topics.withdraw(found, whose.audience)
    else:
        shared_topics.publish(home, found, whose)
    home.peer.announce_changes()
    _report(options, found, f"“{found.name}” is {'no longer ' * withdraw}a topic of “{whose.name}”.")


def _heard(home: Home) -> list[Addition]:
    if not shared_topics.hear_all(home, discovered(home)):
        warn("Some colleagues did not answer.")
    return shared_topics.additions(home)


def _one(text: str, known: list[OwnTopic]) -> OwnTopic:
    if not (found := called(text, known)):
        raise BibsterError(f"There is no topic “{one_line(text)}”. See “bibster topics --colleagues”.")
    if len(found) > 1:
        raise BibsterError(f"Say which topic you mean: {' or '.join(f'“{each.id}”' for each in found)}.")
    return found[0]


def _report(options: Options, topic: OwnTopic, said: str) -> None:
    show(options, _named(topic), [said])


def _named(topic: OwnTopic) -> dict[str, object]:
    return {"id": topic.id, "name": topic.name, "parent": topic.parent}


def _as_json(addition: Addition) -> dict[str, object]:
    groups = [
        {"name": e.group.name, "users": e.users, "heard_from": e.heard, "published": e.published}
        for e in addition.uptake
    ]
    users = [{"name": name, "entries": count} for name, count in addition.users.items()]
    return _named(addition.topic) | {"entries": addition.mine, "colleagues": users, "groups": groups}


def _as_lines(addition: Addition) -> list[str]:
    mine = "not adopted" if addition.mine is None else counted(addition.mine, "entry")
    users = [f"Used by {', '.join(addition.users)}"] * bool(addition.users)
    head = f"{addition.topic.name}  under {acm().name(addition.topic.parent)}, {mine}"
    return [head, *(f"    {each}" for each in (*users, *addition.uptake))]


COMMANDS = (topics,)

"""What the sidebar lists. The topics come last, so that unfolding them pushes nobody out of sight."""

from collections import Counter
from collections.abc import Callable, Iterator

from msgspec import Struct

from bibster.app.colleagues import Colleague
from bibster.app.groups import MyGroup
from bibster.app.link_marks import with_outer
from bibster.app.overview import Overview
from bibster.gui.captions import about_colleague, audiences_by_collection
from bibster.gui.neighbourhood import Neighbourhood
from bibster.gui.standing import NEW_KEY, NO_MEMBER, about_members, mark_of, mark_of_group
from bibster.gui.view import (
    ADVANCED,
    ALL,
    COLLEAGUES,
    OVERVIEW,
    PROBLEMS,
    RECOMMENDED,
    SIMILAR,
    TRASH,
    UNSURE,
    WATCHED,
    Place,
)
from bibster.gui.watch_names import watch_name
from bibster.gui.workspace import Workspace
from bibster.library.collections import Collection
from bibster.model.own_topics import in_acm
from bibster.model.topics import acm, lineage

Key = Place | str
"""A place, or the text of a line that is none."""

COLLECTIONS = "COLLECTIONS"
NEW_COLLECTION = "New collection…"
COMPLETE = "Complete my entries…"


class Line(Struct, frozen=True):
    text: str
    place: Place | None = None
    icon: tuple[str, ...] = ()
    count: int = 0
    tip: str = ""
    children: tuple["Line", ...] = ()
    is_badge: bool = False
    """Whether the count is of what is new."""

    @property
    def key(self) -> Key:
        return self.place or self.text


def all_lines(
    workspace: Workspace, here: Place, every_topic: bool, with_trash: bool, completable: int
) -> Iterator[Line]:
    """The place that the user is in is listed even when it is empty."""
    overview, neighbourhood = workspace.overview, workspace.neighbourhood
    counts = overview.counts
    yield Line("LIBRARY")
    yield Line("All entries", ALL, ("bookshelf",), counts.entries)
    if counts.entries or here == OVERVIEW:
        yield Line(
            "Overview", OVERVIEW, ("view-dashboard-outline",), tip="Your library as a map of its topics"
        )
    if here == ADVANCED:
        yield Line("Advanced search", ADVANCED, ("code-braces",))
    for chore in (
        Line("To classify", UNSURE, ("help-circle-outline",), counts.unsure),
        Line("Duplicates", Place("duplicates"), ("content-duplicate",), counts.duplicates),
        Line("Problems", PROBLEMS, ("alert-outline", "bad"), overview.problems),
        Line("Trash", TRASH, ("delete-outline",), overview.trash),
    ):
        if chore.count or chore.place == here or (with_trash and chore.place == TRASH):
            yield chore
    yield Line("FOR YOU")
    # An empty trash comes as a drag begins. A line makes way, or the collection that is aimed at would move.
    if not with_trash or overview.trash or here in (TRASH, RECOMMENDED):
        yield Line("Recommended", RECOMMENDED, ("star-outline",))
    yield _watched(workspace)
    if neighbourhood.stock and counts.entries:  # Also with a count of 0, or the lines below would jump.
        yield Line(COMPLETE, count=completable)
    if here == SIMILAR:
        yield Line("Similar", SIMILAR, ("approximately-equal",))
    yield Line("COLLEAGUES")
    shared = sum(each.entries for each in neighbourhood.online)
    yield Line("All colleagues", COLLEAGUES, ("account-group-outline",), shared)
    yield from (_group(each, neighbourhood) for each in overview.groups)
    # Someone who came, shared nothing and left would only be clutter.
    worthy = {c.id for c in neighbourhood.listed if c.online or ((c.entries or c.new_key) and not c.blocked)}
    listed = (c for c in neighbourhood.colleagues if c.id in worthy or c.id == here.id)
    yield from (_colleague(c, neighbourhood) for c in sorted(listed, key=lambda c: (not c.online, c.name)))
    yield Line(COLLECTIONS)
    yield from collection_lines(overview, _for_collection(workspace, here))
    yield Line(NEW_COLLECTION)
    if overview.searches:
        yield Line("SAVED SEARCHES")
    for each in overview.searches:
        yield Line(each.name, Place("search", str(each.id)), ("bookmark-outline",), tip=each.query)
    needed = set(lineage(in_acm(here.id)) if here.kind == "topic" else ())
    own: dict[str, list[Line]] = {}
    for topic, count in ((used.topic, used.entries) for used in overview.own_topics):
        needed.update(lineage(topic.parent))
        line = Line(topic.name, Place("topic", topic.id), ("tag-outline",), count, "Your own topic")
        own.setdefault(topic.parent, []).append(line)

    def topics(parent: str) -> tuple[Line, ...]:
        return tuple(own.get(parent, ())) + tuple(
            Line(t.label, Place("topic", t.id), (), counts.topics.get(t.id, 0), t.code, topics(t.id))
            for t in acm().children(parent)
            if t.id in counts.topics or t.id in needed or (every_topic and not t.retired)
        )

    if top := topics(""):
        yield Line("TOPICS")
        yield from top


def collection_lines(
    overview: Overview, under: Callable[[int], list[Line]] = lambda id: []
) -> tuple[Line, ...]:
    audiences = audiences_by_collection(overview)
    inside: dict[int | None, list[Collection]] = {}
    for each in overview.collections:
        inside.setdefault(each.parent, []).append(each)

    def line(collection: Collection, around: str) -> Line:
        id, name, whom = collection.id, collection.name, audiences[collection.id]
        shared = f"Shared with {overview.whom(whom)}" if whom else ""
        if whom and whom == audiences[collection.parent]:
            shared += f", because it is inside “{around}”"
        icon = ("folder-account-outline", "accent") if whom else ("folder-outline",)
        children = (*under(id), *(line(each, name) for each in inside.get(id, ())))
        return Line(name, Place("collection", str(id)), icon, collection.entries, shared, children)

    return tuple(line(each, "") for each in inside.get(None, ()))


def linked_collections(workspace: Workspace) -> set[int]:
    """Those that a link bears on, and those around them."""
    own = (term.collection for each in workspace.overview.links for term in each.terms)
    return with_outer((*own, *workspace.neighbourhood.mentioned), workspace.overview.collections)


def _for_collection(workspace: Workspace, here: Place) -> Callable[[int], list[Line]]:
    overview, linked = workspace.overview, linked_collections(workspace)
    in_doubt = (term.collection for each in overview.links if each.doubt for term in each.terms)
    doubtful = with_outer(in_doubt, overview.collections)

    def lines(id: int) -> list[Line]:
        found, place = [], Place("linked", str(id))
        if id in doubtful:
            found.append(Line("From colleagues", place, ("alert-outline", "bad"), tip="A link is doubtful"))
        elif id in linked or here == place:
            found.append(Line("From colleagues", place, ("link-variant",), tip="What follows from links"))
        if here == Place("alike", place.id):
            found.append(Line("More like this", here, ("approximately-equal",)))
        return found

    return lines


def _watched(workspace: Workspace) -> Line:
    """A line counts what is new, or else what waits."""
    waiting, unseen = Counter[str](), Counter[str]()
    for item in workspace.inbox:
        (unseen if item.unseen else waiting).update(("", *item.queries))

    def line(name: str, place: Place, query: str, icon: tuple[str, ...] = (), *children: Line) -> Line:
        new = unseen[query]
        return Line(name, place, icon, new or waiting[query], f"{new:,} new" * bool(new), children, bool(new))

    watches = workspace.overview.watches
    each_watch = (line(watch_name(w.query, workspace), Place("watched", w.id), w.query) for w in watches)
    icon = ("bell-ring", "accent") if unseen else ("bell-outline",)
    return line("Watched", WATCHED, "", icon, *each_watch)


def _colleague(colleague: Colleague, around: Neighbourhood) -> Line:
    place, about = Place("colleagues", colleague.id), about_colleague(colleague, around)
    tip = f"{NEW_KEY} · {about}" if colleague.new_key else about
    return Line(colleague.name, place, mark_of(colleague, around), colleague.entries * colleague.online, tip)


def _group(group: MyGroup, around: Neighbourhood) -> Line:
    """It has no count, since what a member advertises includes what they share with others too."""
    trouble = (each.text for each in around.index_in([group.audience]) if each.is_trouble)
    tip = group.trouble or next(trouble, "") or about_members(group, around) or NO_MEMBER
    return Line(group.name, Place("colleagues", group.audience), mark_of_group(group, around), tip=tip)

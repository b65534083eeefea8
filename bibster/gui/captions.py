"""The words above a list, and in place of one that is empty."""

from collections.abc import Sequence
from datetime import date
from typing import Literal

from msgspec import Struct

from bibster.app.colleagues import Colleague
from bibster.app.common_ground import filed
from bibster.app.overview import Overview
from bibster.app.searching import Answers
from bibster.gui.neighbourhood import Neighbourhood
from bibster.gui.standing import CALLED_WHEN_NEEDED
from bibster.gui.view import TRASH, Place, View
from bibster.gui.watch_names import watch_at, watch_name
from bibster.gui.widgets import a_few
from bibster.gui.workspace import Workspace
from bibster.library.searches import SavedSearch
from bibster.model.own_topics import topic_name
from bibster.model.text import counted
from bibster.model.topics import acm

Step = Literal[
    "import", "sample", "clear", "ask colleagues", "add address", "ask again", "save search", "change search",
    "put back", "delete for good", "empty trash", "diagnose", "join", "invite", "unblock", "refresh",
    "choose topics", "check now", "stop watching", "dismiss all", "search watched",
]  # fmt: skip

_SHELVES = {
    "all": ("All entries", ""),
    "overview": ("Overview", ""),
    "unsure": ("To classify", "Bibster is unsure of their topics, and learns from what you choose"),
    "duplicates": ("Duplicates", ""),
    "problems": ("Problems", ""),
    "trash": ("Trash", ""),
    "recommended": ("Recommended", ""),
    "watched": ("Watched", ""),
    "advanced": ("Advanced search", ""),
}


class Advice(Struct, frozen=True):
    icon: str
    heading: str
    text: str = ""
    steps: tuple[Step, ...] = ()


def heading(view: View, workspace: Workspace) -> str:
    asked = "" if view.scope is None else f" · {whose(view, workspace)}"
    if view.place.kind == "topic":
        return topic_name(view.place.id) + asked
    if view.place.kind == "search":
        saved = saved_search(view.place, workspace)
        return (saved.name if saved else "") + asked
    if view.place.kind == "colleagues":
        return whose(view, workspace)
    if view.place.kind == "collection":
        return workspace.overview.collection_name(view.collection)
    if view.subject:
        name = workspace.overview.collection_name(view.subject)
        return name and (
            f"{name} · From colleagues" if view.place.kind == "linked" else f"More like “{name}”"
        )
    if view.place.kind == "similar":
        return f"Similar to {view.like.name}" if view.like else ""
    if view.place.kind == "watched" and view.place.id:
        watch = watch_at(view.place, workspace)
        return watch_name(watch.query, workspace) if watch else ""
    return _SHELVES[view.place.kind][0]


def saved_search(place: Place, workspace: Workspace) -> SavedSearch | None:
    return next((s for s in workspace.overview.searches if place == Place("search", str(s.id))), None)


def steps_beside_heading(view: View, count: int) -> tuple[Step, ...]:
    if view.place == TRASH:
        return ("put back", "delete for good", "empty trash") if count else ()
    if view.search:
        return ("save search",)
    return ("change search",) if view.saved else ()


def offers_experts(view: View, workspace: Workspace) -> bool:
    """Not on one colleague's page, and not to someone who works alone."""
    has_company = any(each.entries and not each.blocked for each in workspace.neighbourhood.colleagues)
    return has_company and bool(view.query) and len(chosen_colleagues(view, workspace)) != 1


def whose(view: View, workspace: Workspace) -> str:
    if not view.scope:
        return "My library" if view.scope is None else "All colleagues"
    if group := workspace.overview.group(view.group):
        return group.name
    chosen = chosen_colleagues(view, workspace)
    return chosen[0].name if len(chosen) == 1 else counted(len(chosen), "colleague")


def about_entries(view: View, count: int, workspace: Workspace) -> str:
    overview = workspace.overview
    if view.place.kind == "problems":
        return f"{counted(overview.problems, 'problem')} in the files that you imported"
    if view.place.kind == "overview":
        counts = overview.counts
        topics = counted(len(filed(overview.expertise)), "topic")
        waiting = f"{counts.unsure:,} to classify" * bool(counts.unsure)
        return _joined(counted(counts.entries, "entry"), topics, waiting)
    number = counted(count, "entry") + (" found" if view.search else "")
    if view.place.kind == "unsure" and not count:
        return number
    if view.saved:
        return _joined(number, view.saved)
    if view.collection and (audiences := audiences_by_collection(overview).get(view.collection)):
        return _joined(number, f"Shared with {overview.whom(audiences)}")
    if view.own_topic:
        return _joined(number, f"Your own topic, under {acm().name(view.own_topic.parent)}")
    topic = acm()[view.place.id].code if view.place.kind == "topic" else ""
    return _joined(number, f"ACM {topic}" if topic else _SHELVES.get(view.place.kind, ("", ""))[1])


def about_groups(view: View, groups: Sequence[Sequence[int]]) -> str:
    number = counted(len(groups), "group") + " found" * bool(view.search)
    return _joined(number, counted(sum(map(len, groups)), "entry") * bool(groups))


def about_answers(view: View, answers: Answers, stopped: bool, workspace: Workspace) -> str:
    number = counted(len(answers.works), "work")
    if stopped:
        return f"Stopped with {number}"
    if not answers.finished:
        asking = f"Asking {counted(answers.asked, 'colleague') if answers.asked else 'colleagues'}…"
        return _joined(asking, f"{number} so far" if answers.works else "")
    holders = len({copy.holder for work in answers.works for copy in work.copies})
    chosen, around = chosen_colleagues(view, workspace), workspace.neighbourhood
    if len(chosen) == 1 and not view.query:
        is_gone = answers.silent and not chosen[0].online and not chosen[0].blocked
        return "Offline" if is_gone else about_colleague(chosen[0], around)
    absent = [each.name for each in chosen if not each.online and each.id not in around.on_call]
    silent = [name for name in answers.silent if name not in absent]
    return _joined(
        f"{number} from {counted(holders, 'colleague')}" if holders else number,
        f"No answer from {', '.join(silent)}" if silent else "",
        f"Offline: {', '.join(absent)}" if absent else "",
        f"Skipped: {a_few(skipped)}" if (skipped := [e.name for e in answers.responses if e.lacks]) else "",
        _route(chosen[0]) if len(chosen) == 1 else "",
    )


def about_colleague(colleague: Colleague, around: Neighbourhood) -> str:
    if not colleague.online:
        return (
            "Blocked"
            if colleague.blocked
            else CALLED_WHEN_NEEDED
            if colleague.id in around.on_call
            else "Offline"
        )
    if not colleague.entries:
        state = "A hub, which passes searches on" if colleague.hub else "Online, and shares nothing with you"
        return _joined(state, _route(colleague))
    return _joined(
        f"Shares {counted(colleague.entries, 'entry')}",
        _route(colleague),
        f"{colleague.similarity:.0%} like your library",
        main_topics(colleague),
    )


def audiences_by_collection(overview: Overview) -> dict[int | None, set[str]]:
    """With those that each has from the collections around it."""
    audiences: dict[int | None, set[str]] = {None: set()}
    for each in overview.collections:
        audiences[each.id] = audiences[each.parent] | overview.grants.get(each.id, set())
    return audiences


def short_name(topic: str) -> str:
    """For narrow places: the last step alone, if that says anything."""
    area, _, last = topic_name(topic).rpartition(" › ")
    return area if last in ("General", "Miscellaneous", "Systems") and area else last


def main_topics(colleague: Colleague) -> str:
    return ", ".join(acm().name(topic) for topic in colleague.topics if topic in acm())


def for_no_entries(view: View, importing: bool, workspace: Workspace) -> Advice:
    if importing and not workspace.overview.counts.entries:
        return Advice(
            "timer-sand", "Importing…", "Your entries appear here once all are read and classified."
        )
    around = workspace.neighbourhood
    ask: tuple[Step, ...] = ("ask colleagues",) if around.online or around.can_call() else ()
    if view.search:
        return Advice("magnify", "Nothing here matches", "Try fewer or other words.", (*ask, "clear"))
    match view.place.kind:
        case "unsure":
            return Advice(
                "check-circle-outline",
                "Every entry has its topic",
                "Those that Bibster is unsure of will wait here.",
            )
        case "duplicates":
            return Advice("check-circle-outline", "No duplicates", "Bibster checks every entry that you add.")
        case "problems":
            return Advice("check-circle-outline", "No problems are left")
        case "trash":
            return Advice(
                "delete-outline", "The trash is empty", "Entries that you delete can be put back from here."
            )
        case "search":
            return Advice("magnify", "Nothing in your library matches", view.saved[:200], ask)
        case "collection":
            text = "Drag entries or files onto its name on the left, or choose Entry › Add to collection."
            return Advice("folder-outline", "This collection is empty", text)
        case "topic" if view.own_topic:
            text = "Drag entries onto its name on the left, or choose Entry › Change topics."
            return Advice("tag-outline", "Nothing is filed here yet", text, ask)
        case "topic":
            return Advice("tag-outline", "You have nothing on this topic", steps=ask)
    text = (
        "Drop files of references on this window, or paste BibTeX or a DOI. Bibster never changes your files."
    )
    return Advice("bookshelf", "Your library is empty", text, ("import", "sample"))


def absent_holders(workspace: Workspace) -> dict[str, str]:
    """For each colleague who is offline, how old the fetched entries are."""
    neighbourhood, ages = workspace.neighbourhood, {}
    online = {each.id for each in neighbourhood.colleagues if each.online or each.blocked}
    for each in neighbourhood.stock:
        days = max((date.today() - date.fromtimestamp(each.fetched)).days, 0)
        ages[each.id] = "fetched " + {0: "today", 1: "yesterday"}.get(days, f"{days} days ago")
    return {id: age for id, age in ages.items() if id not in online}


def _route(colleague: Colleague) -> str:
    return f"Reached through {colleague.via}" if colleague.via else ""


def chosen_colleagues(view: View, workspace: Workspace) -> list[Colleague]:
    return [each for each in workspace.neighbourhood.colleagues if each.id in (view.scope or ())]


def _joined(*parts: str) -> str:
    return " · ".join(filter(None, parts))

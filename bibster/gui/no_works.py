"""The advice in place of an empty list of colleagues' works."""

from bibster.app.searching import Answers
from bibster.gui.captions import Advice, Step, absent_holders, chosen_colleagues
from bibster.gui.neighbourhood import Neighbourhood
from bibster.gui.view import View
from bibster.gui.workspace import Workspace


def for_no_works(view: View, answers: Answers, stopped: bool, workspace: Workspace) -> Advice:
    around, scope = workspace.neighbourhood, view.scope or ()
    group, chosen = workspace.overview.group(view.group), chosen_colleagues(view, workspace)
    if group and group.trouble:
        return Advice("alert-outline", "You cannot search this group now", group.trouble, ("join",))
    if len(chosen) == 1 and chosen[0].blocked:
        return Advice("cancel", "Blocked", "Neither of you can search the other.", ("unblock",))
    if stopped:
        return Advice("stop-circle-outline", "Stopped before anything was found", steps=("ask again",))
    if not answers.finished:
        return Advice("timer-sand", "Asking colleagues…")
    if answers.works:  # They are hidden by “Only what I lack”.
        text = "There are more to fetch, of which you may lack some." if answers.more else ""
        return Advice("check-circle-outline", "You have all of these", text)
    has_heard = any(each.outcome in ("answered", "no match") for each in answers.responses)
    # Those whom the search has called take a moment to show as online.
    is_wide = around.can_call(scope) or (has_heard and not around.on_call.isdisjoint(scope))
    if not is_wide and (advice := _for_nobody(view, workspace)):
        return advice
    if answers.silent:
        return Advice("lan-disconnect", "No answer", ", ".join(answers.silent), ("ask again", "diagnose"))
    if (skipped := [each for each in answers.responses if each.lacks]) and not answers.asked:
        text = "Link it to one of theirs in Colleagues › Sharing › Custom fields."
        return Advice("magnify", f"No colleague has a field for “{skipped[0].lacks}”", text, ("clear",))
    if view.search:
        return Advice("magnify", "No colleague has a match", "Try fewer or other words.", ("clear",))
    if view.place.kind == "colleagues":
        text = "Ask the members to choose Library › Sharing in their Bibster." * around.can_call(scope)
        return Advice("folder-outline", "Nothing is shared here", text)
    return Advice("tag-outline", "Nothing is shared on this topic")


def _for_nobody(view: View, workspace: Workspace) -> Advice | None:
    """If there was nobody with entries to ask."""
    around, scope = workspace.neighbourhood, view.scope or ()
    online = [each for each in around.online if each.is_among(scope)]
    group, chosen = workspace.overview.group(view.group), chosen_colleagues(view, workspace)
    if not online and (advice := _for_closed_index(around, scope)):
        return advice
    if group and not online and not group.members:
        text = "Members appear here once they have the invitation and their Bibster has met yours."
        return Advice("account-box-multiple-outline", "No other member yet", text, ("invite", "diagnose"))
    if not online and view.scope:
        text = "Their entries appear here when their Bibster is open again."
        if any(each.id in absent_holders(workspace) for each in chosen):
            text += " Until then, Recommended and Similar use what was fetched from them."
        return Advice("sleep", "No other member is online" if group else "Offline", text, ("diagnose",))
    if len(chosen) == 1 and chosen[0].hub and not chosen[0].entries:
        text = "It passes searches on, and keeps watch for members of its groups who are away."
        return Advice("lan", "This hub shares no entries of its own", text)
    return for_nothing_shared(workspace, scope)


def for_nothing_shared(workspace: Workspace, scope: tuple[str, ...] = ()) -> Advice | None:
    neighbourhood = workspace.neighbourhood
    online = [each for each in neighbourhood.online if each.is_among(scope)]
    if neighbourhood.can_call(scope) and not any(each.entries for each in online):
        text = "Bibster connects to the members whose libraries are most like yours. A search reaches all."
        return Advice("account-group-outline", "No member who shares is connected yet", text, ("diagnose",))
    if not online and (advice := _for_closed_index(neighbourhood, scope)):
        return advice
    if not online:
        text = (
            "Colleagues appear by themselves when they open Bibster on this network. "
            "If the network hides them, add one by address, or join their group."
        )
        heading = "No colleague is online"
        steps: tuple[Step, ...] = ("diagnose", "add address", "join")
        return Advice("account-group-outline", heading, neighbourhood.trouble or text, steps)
    if not any(each.entries for each in online):
        text = "Ask them to choose Library › Sharing in their Bibster."
        return Advice("lock-outline", "Nothing is shared with you yet", text, ("diagnose",))
    return None


def _for_closed_index(around: Neighbourhood, scope: tuple[str, ...]) -> Advice | None:
    for each in around.index_in(scope):
        if each.is_connecting:
            return Advice("timer-sand", f"Connecting to “{each.name}”…", "This takes a few seconds.")
        if not each.can_search:
            heading = "Members at other institutions cannot be reached"
            return Advice("lan-disconnect", heading, each.line, ("diagnose",))
    return None

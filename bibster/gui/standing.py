"""How a colleague or a group stands, in the words and icons that every list of them uses."""

from bibster.app.colleagues import Colleague
from bibster.app.groups import MyGroup
from bibster.app.overview import Overview
from bibster.gui.neighbourhood import Neighbourhood
from bibster.gui.widgets import a_few
from bibster.model.text import counted

Mark = tuple[str, ...]
"""An icon's name, and perhaps its ink."""

NO_MEMBER = "No other member yet"
NEW_KEY = "Known name, new key"
CALLED_WHEN_NEEDED = "Called when needed"
CHECK_FIRST = (
    "Someone marked “known name, new key” may not be who you think. "
    "Select them under Colleagues in the main window, and compare IDs, before you trust them."
)
ONLINE: Mark = ("circle-medium", "good")
ON_CALL: Mark = ("cloud-outline", "muted")
OFFLINE: Mark = ("sleep", "muted")
ALARM: Mark = ("alert-outline", "bad")
GROUP: Mark = ("account-box-multiple-outline",)


def mark_of(colleague: Colleague, around: Neighbourhood) -> Mark:
    if colleague.blocked:
        return ("cancel", "muted")
    if colleague.new_key:
        return ALARM
    return ONLINE if colleague.online else ON_CALL if colleague.id in around.on_call else OFFLINE


def mark_of_group(group: MyGroup, around: Neighbourhood) -> Mark:
    return ALARM if group.trouble or any(e.is_trouble for e in around.index_in([group.audience])) else GROUP


def presence_of(colleague: Colleague, around: Neighbourhood) -> str:
    if colleague.blocked:
        return "Blocked"
    absent = CALLED_WHEN_NEEDED if colleague.id in around.on_call else "Offline"
    state = f"Online through {colleague.via}" if colleague.via else "Online" if colleague.online else absent
    return f"{NEW_KEY} · {state}" if colleague.new_key else state


def flagged(colleague: Colleague) -> str:
    """The name, for where there is no room for a remark beside it."""
    return f"{colleague.name} – {NEW_KEY.lower()}" if colleague.new_key else colleague.name


def spaced_id(id: str) -> str:
    """In fours, to be read aloud."""
    return " ".join(id[start : start + 4] for start in range(0, len(id), 4))


def about_members(group: MyGroup, around: Neighbourhood) -> str:
    """Empty if no other is known."""
    present = {each.id for each in around.online} & {each.id for each in group.members}
    listed = sum(each.members for each in around.index_in([group.audience]) if each.can_search)
    if listed > len(present):
        return f"{counted(listed, 'other member')} listed"
    return f"{counted(len(group.members), 'other member')}, {len(present):,} online" * bool(group.members)


def about_company(around: Neighbourhood) -> str:
    """Empty if nobody is there to answer a search."""
    if around.online:
        return f"{counted(len(around.online), 'colleague')} online"
    return "Colleagues within reach" * around.can_call()


def about_levels(levels: list[int | None], overview: Overview) -> str:
    """What is granted to one audience."""
    if None in levels:
        return "your whole library"
    return a_few([f"“{overview.collection_name(each)}”" for each in levels]) or "nothing"

"""Chooses whom to share with: nobody, or everyone, groups and colleagues in any combination."""

from collections.abc import Collection, Iterator

from PySide6.QtWidgets import QCheckBox, QRadioButton, QWidget

from bibster.gui import standing
from bibster.gui.rows import Row, Rows
from bibster.gui.widgets import column, label, say
from bibster.gui.workspace import Workspace
from bibster.model.audience import EVERYONE, is_group, person

WHAT_LEAVES = (
    "Bibliographic fields, abstracts, keywords and topics are shared, and never your notes or file paths."
)
_REACH = (
    "A group reaches its members on any network, also through a hub. "
    "What you share with one colleague never passes through a hub."
)
_MOST_ROWS = 7


class AudienceChoice(QWidget):
    def __init__(self, workspace: Workspace, collection: int | None) -> None:
        super().__init__()
        granted = workspace.overview.grants.get(collection, set())
        rows = list(_rows(workspace, granted))
        kind = QCheckBox if rows else QRadioButton  # With nobody to list, it is one or the other.
        self._nobody, self._everyone = kind("Nobody"), kind("Everyone on this network")
        self._list, self._warning = Rows("Groups and colleagues"), label(role="error")
        self._list.show_rows(rows)
        self._list.fit_height(_MOST_ROWS)
        reach = label(_REACH, "muted")
        leaves = label(f"{WHAT_LEAVES} You can search your colleagues either way.", "muted")
        self.setLayout(
            column(self._nobody, self._everyone, self._list, self._warning, reach, leaves, spacing=6)
        )
        self._list.setVisible(bool(rows))
        reach.setVisible(bool(workspace.overview.groups))
        doubtful = any(each.new_key and not each.blocked for each in workspace.neighbourhood.colleagues)
        say(self._warning, standing.CHECK_FIRST if doubtful else "")
        self._everyone.setChecked(EVERYONE in granted)
        self._follow()
        self._nobody.clicked.connect(self._choose_nobody)
        self._everyone.clicked.connect(self._follow)
        self._list.itemChanged.connect(self._follow)

    @property
    def audiences(self) -> list[str]:
        return [EVERYONE] * self._everyone.isChecked() + self._list.ticked

    def take_focus(self) -> None:
        (self._everyone if self._everyone.isChecked() else self._nobody).setFocus()

    def _choose_nobody(self) -> None:
        self._everyone.setChecked(False)
        self._list.untick_all()
        self._follow()

    def _follow(self) -> None:
        self._nobody.setChecked(not self.audiences)


def _rows(workspace: Workspace, granted: Collection[str]) -> Iterator[Row]:
    """Every grant has a row, or saving would end it unseen."""
    neighbourhood, listed = workspace.neighbourhood, {EVERYONE}
    for group in workspace.overview.groups:
        about = "You are shut out" if group.trouble else standing.about_members(group, neighbourhood)
        listed.add(audience := group.audience)
        mark = standing.mark_of_group(group, neighbourhood)
        yield Row(audience, group.name, about or standing.NO_MEMBER, mark, audience in granted)
    for each in sorted(neighbourhood.colleagues, key=lambda each: (not each.online, each.name)):
        listed.add(audience := person(each.id))
        if audience in granted or not each.blocked:
            mark, about = standing.mark_of(each, neighbourhood), standing.presence_of(each, neighbourhood)
            yield Row(audience, each.name, about, mark, audience in granted, each.new_key)
    for audience in sorted(set(granted) - listed):
        name = "A group that you have left" if is_group(audience) else "A colleague who is not online"
        yield Row(audience, name, icon=standing.OFFLINE, ticked=True)

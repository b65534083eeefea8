"""What one colleague can get from my library, and why."""

from PySide6.QtWidgets import QComboBox, QFrame, QWidget

from bibster.app.browsing import Ground, Sight, grounds_of, sight_of
from bibster.gui import look, standing
from bibster.gui.colleague_tree import collection_rows
from bibster.gui.dialogs import Panel
from bibster.gui.jobs import Job, Latest
from bibster.gui.library_table import PAGE, Found, LibraryTable
from bibster.gui.rows import Row, Rows
from bibster.gui.widgets import column, frame, label, row, say
from bibster.gui.workspace import Workspace
from bibster.model.audience import EVERYONE, is_group, person
from bibster.model.text import counted

_Seen = tuple[Sight, list[Ground], Found]
_FIELDS = (
    "They get the bibliographic fields, abstracts, keywords and topics of these entries. "
    "Your notes, files and {} fields stay here, and so does every entry that you mark private."
)
_OFFLINE = "They are offline. This is what they will see on a network that you have confirmed."


class SightDialog(Panel):
    def __init__(self, parent: QWidget, workspace: Workspace, id: str) -> None:
        super().__init__(parent, "What does this colleague see?")
        self._workspace, self._reading = workspace, Latest(workspace.jobs, self)
        self._shown = ""
        self._who = QComboBox()
        self._who.setAccessibleName("Colleague")
        around = workspace.neighbourhood
        for each in sorted(around.colleagues, key=lambda each: (not each.online, each.name)):
            self._who.addItem(look.icon(*standing.mark_of(each, around)), standing.flagged(each), each.id)
        self._who.setCurrentIndex(max(self._who.findData(id), 0))
        self._summary, self._notes, self._warning = (
            label(role="heading", scale=1.1),
            label(),
            label(role="error"),
        )
        self._why, self._collections = Rows("Why"), Rows("Collections that they see")
        self._entries = LibraryTable(workspace)
        self._entries.setAccessibleName("Entries that they see")
        self._entries.setFrameShape(QFrame.Shape.StyledPanel)
        self._entries.horizontalHeader().setSectionsClickable(False)
        self._entries.hide_marks()
        self._named = frame(
            "", column(label("Collections that they see", "section"), self._collections, spacing=4)
        )
        panes = row(spacing=12)
        panes.addWidget(self._named, 1)
        panes.addLayout(column(label("Entries that they see", "section"), self._entries, spacing=4), 3)
        top = row(label("Colleague", wrap=False), self._who, None)
        body = column(top, self._warning, self._summary, self._why, self._notes, spacing=10)
        body.addLayout(panes, 1)
        self._fields = label(role="muted")
        body.addWidget(self._fields)
        self.lay_out(body, [], 900, 600)
        self._who.currentIndexChanged.connect(self._read)
        workspace.library_changed.connect(self._read)
        workspace.neighbourhood_changed.connect(self._read)
        self._read()

    def _read(self) -> None:
        home, id = self._workspace.home, str(self._who.currentData())

        def read(job: Job) -> _Seen:
            online = home.peer.status().online
            with home.library.snapshot(job.stopped):
                sight = sight_of(home, id, online)
                found = Found(sight.entries, home.library.entries.get(sight.entries[:PAGE]))
                return sight, grounds_of(home.library, sight), found

        self._reading.start("asking", read, lambda seen: self._show(id, *seen), self.refuse)

    def _show(self, id: str, sight: Sight, grounds: list[Ground], found: Found) -> None:
        overview = self._workspace.overview
        if not (colleague := self._workspace.neighbourhood.colleague(id)):
            self.reject()
            return
        seen, total = len(sight.entries), overview.counts.entries
        number = f"{seen:,} of your {counted(total, 'entry')}" if seen < total else "all your entries"
        self._summary.setText(f"{colleague.name} sees {number if sight.entries else 'none of your entries'}")
        say(self._warning, standing.CHECK_FIRST if colleague.new_key else "")
        self._why.show_rows([self._row(each) for each in grounds])
        self._why.fit_height(4)
        self._why.setVisible(bool(grounds))
        notes = [_OFFLINE] * sight.assumed
        if colleague.blocked:
            notes.append("You have blocked them.")
        elif not grounds:
            notes.append("Nothing that you share reaches them.")
        if colleague.via and overview.granted_to(person(id)):
            notes.append(f"What you share with them alone does not pass through {colleague.via}.")
        if not colleague.blocked and EVERYONE not in sight.audiences and overview.granted_to(EVERYONE):
            notes.append(
                "They are not among “everyone”, since they are not on a network that you have confirmed."
            )
        if sight.fields:
            notes.append(f"They also see and search these custom fields: {', '.join(sight.fields)}.")
        self._fields.setText(_FIELDS.format("other custom" if sight.fields else "custom"))
        say(self._notes, " ".join(notes))
        self._collections.show_rows(collection_rows(sight.collections))
        self._named.setVisible(bool(sight.collections))
        self._entries.show_entries(found, same_view=id == self._shown, reveal=None)
        self._shown = id

    def _row(self, ground: Ground) -> Row:
        overview, audience = self._workspace.overview, ground.audience
        if is_group(audience):
            why, icon = f"As a member of {overview.whom([audience])}", standing.GROUP
        elif audience == EVERYONE:
            why, icon = "As everyone on this network", ("lan",)
        else:
            why, icon = "In person", ("account-outline",)
        what = standing.about_levels(ground.levels, overview)
        return Row(audience, f"{why}: {what}", counted(ground.entries, "entry"), icon)

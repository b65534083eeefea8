"""What surrounds the table of works while colleagues, a group or one colleague are searched."""

from itertools import pairwise
from typing import TYPE_CHECKING

from msgspec.structs import replace
from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QCheckBox, QSplitter, QWidget

from bibster.app.colleagues import Colleague
from bibster.app.groups import MyGroup
from bibster.gui import look, standing
from bibster.gui.colleague_maps import ColleagueMaps
from bibster.gui.colleague_tree import ColleagueTree
from bibster.gui.menus import action, context_menu
from bibster.gui.response_list import ResponseList
from bibster.gui.view import Place, View
from bibster.gui.widgets import button, column, frame, label, row, say
from bibster.model.query import term
from bibster.model.text import counted

if TYPE_CHECKING:
    from bibster.gui.window import Window

_TREE_WIDTH, _TREE_HEIGHT = 215, 140
_ROOM_FOR_BOTH = 640


class ColleaguePage(QObject):
    def __init__(self, window: "Window") -> None:
        super().__init__(window)
        self._window, listing, do = window, window.listing, window.colleague_actions
        self._lacking = QCheckBox("Only what I lack")
        self._lacking.toggled.connect(listing.inquiry.show_only_lacking)
        self._sight = button("What they see of mine", lambda: do.show_sight(self._id), "link", "eye-outline")
        self._fields = button("Link fields…", lambda: do.link_fields(self._id), "link", "link-variant")
        self._members = button("", lambda: do.show_group(window.view.group), "link", *standing.GROUP)
        self._members.setAccessibleName("Members and invitation")
        self._members.setToolTip("Members and invitation")
        self._share = button(
            "", lambda: do.share_with_group(window.view.group), "link", "share-variant-outline"
        )
        self._share.setAccessibleName("Share with this group")
        self._maps = ColleagueMaps()
        self._maps_wanted: bool | None = None
        self._maps.theirs_wanted.connect(self._list_topic)
        self._maps.mine_wanted.connect(lambda topic: window.show_view(View(Place("topic", topic))))
        self._fold = button("Topic maps", self._fold_maps, "link")
        line = row(
            self._fold, self._lacking, None, self._fields, self._sight, self._members, self._share, spacing=12
        )
        self._index = label(role="muted")
        head = column(self._index, line, spacing=4)
        head.setContentsMargins(12, 0, 12, 6)
        self._strip = frame("head", head)

        self._doubt = label()
        self._doubt.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._accept = button("It is them…", lambda: do.accept_key(self._id))
        block = button("Block…", lambda: do.block(self._id))
        choices = row(self._accept, block, None)
        self._alarm = frame(
            "alarm", column(label(standing.NEW_KEY, "heading"), self._doubt, choices, margin=12)
        )

        self._tree = ColleagueTree(window.workspace)
        self._tree.part_chosen.connect(lambda part: window.show_view(replace(window.view, part=part)))
        self._tree.dragged.connect(window.drags.drag_theirs)
        links = window.link_actions
        self._link = action(self, "&Link with one of mine…", lambda: links.link(None, self._tree.collection))
        context_menu(self._tree, lambda: [*[self._link] * bool(self._tree.collection), links.comparison])
        self._pairs = button("Compare with my collections", links.comparison.trigger, "link", "link-variant")
        pairs = row(self._pairs, None)
        pairs.setContentsMargins(4, 2, 4, 2)
        self._under_tree = frame("foot", pairs)
        self._responses = ResponseList(do.diagnose)
        listing.above.addWidget(self._strip)
        listing.above.addWidget(self._alarm)
        listing.above.addWidget(self._maps)
        listing.beside.insertWidget(0, self._tree)
        listing.beside.setStretchFactor(1, 1)
        listing.below.addWidget(self._under_tree)
        listing.below.addWidget(self._responses)
        listing.beside.installEventFilter(self)
        strip = (self._fold, self._lacking, self._fields, self._sight, self._members, self._share)
        maps = (self._maps.theirs, self._maps.mine, self._maps.summary)
        above = (*strip, self._accept, block, *maps, self._tree)
        self._stops = (listing.entries, *above, listing.works, self._pairs, *self._responses.stops)
        self._orient(listing.beside)
        listing.inquiry.asked_again.connect(self._tree.ask)
        listing.inquiry.changed.connect(self.follow)
        window.workspace.library_changed.connect(self.follow)
        window.workspace.neighbourhood_changed.connect(self.follow)

    @property
    def _id(self) -> str:
        return self._window.view.place.id

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QResizeEvent) and isinstance(watched, QSplitter):
            self._orient(watched)
        return False

    def follow(self) -> None:
        view, workspace, inquiry = self._window.view, self._window.workspace, self._window.listing.inquiry
        neighbourhood, group = workspace.neighbourhood, workspace.overview.group(view.group)
        is_search = view.asks_colleagues
        in_scope = [c for c in neighbourhood.colleagues if is_search and c.is_among(view.scope or ())]
        colleague = neighbourhood.colleague(self._id) if view.place.kind == "colleagues" else None
        on_offer = bool(is_search and inquiry.answers.works) or any(c.online and c.entries for c in in_scope)
        self._strip.setVisible(bool(on_offer or colleague or group))
        self._lacking.setVisible(on_offer)
        self._sight.setVisible(bool(colleague))
        self._fields.setVisible(bool(colleague and colleague.id in neighbourhood.vocabularies))
        for each in (self._members, self._share):
            each.setVisible(bool(group))
        self._under_tree.setVisible(bool(colleague) and self._window.link_actions.comparison.isEnabled())
        say(self._index, "".join(each.text for each in neighbourhood.index if each.audience == view.group))
        if group:
            self._describe(group)
        self._warn(colleague)
        self._compare(colleague if colleague and colleague.entries and not colleague.blocked else None)
        # In a narrow pane both would lie above the table, and leave it no room.
        tree_fits = self._maps.isHidden() or self._window.listing.width() >= _ROOM_FOR_BOTH
        was_hidden = self._tree.isHidden()
        self._tree.show_colleague(
            colleague if tree_fits and on_offer and colleague and colleague.online else None, view.part
        )
        if was_hidden and not self._tree.isHidden():
            _divide(self._window.listing.beside)
        self._window.listing.works.make_room(not self._tree.isHidden())
        if is_search:
            self._responses.show_answers(inquiry.answers, inquiry.stopped, in_scope)
        else:
            self._responses.hide()
        # A map takes no focus while it is empty, and Qt then breaks the order at it.
        stops = [each for each in self._stops if each.focusPolicy() & Qt.FocusPolicy.TabFocus]
        for first, second in pairwise(stops):
            QWidget.setTabOrder(first, second)

    def _compare(self, colleague: Colleague | None) -> None:
        window = self._window
        self._fold.setVisible(bool(colleague))
        has_room = window.listing.width() >= _ROOM_FOR_BOTH and self._alarm.isHidden()
        unfolded = has_room if self._maps_wanted is None else self._maps_wanted
        self._fold.setIcon(look.icon("chevron-down" if unfolded else "chevron-right", "accent"))
        self._maps.setVisible(bool(colleague) and unfolded)
        if colleague and unfolded:
            self._maps.compare(colleague, window.workspace.overview, window.view.part)

    def _fold_maps(self) -> None:
        self._maps_wanted = self._maps.isHidden()
        self.follow()

    def _list_topic(self, topic: str) -> None:
        """All that the tile has counted, whatever was being searched for."""
        self._window.show_view(replace(self._window.view, part=term("topic", topic), search=""))

    def _orient(self, panes: QSplitter) -> None:
        """Where the tree would leave the titles no room, it goes above them."""
        self._maps.fit(self._window.listing.height())
        is_wide = panes.width() >= _ROOM_FOR_BOTH
        orientation = Qt.Orientation.Horizontal if is_wide else Qt.Orientation.Vertical
        if orientation != panes.orientation():
            panes.setOrientation(orientation)
            _divide(panes)
            QTimer.singleShot(0, self, self.follow)  # The maps may fold, which a layout at work cannot bear.

    def _describe(self, group: MyGroup) -> None:
        workspace = self._window.workspace
        members = "" if group.directories else standing.about_members(group, workspace.neighbourhood)
        self._members.setText(members or "Members…")
        levels = workspace.overview.granted_to(group.audience)
        what = "your library" if None in levels else counted(len(levels), "collection")
        self._share.setText(f"You share {what} with it" if levels else "Share with this group…")

    def _warn(self, colleague: Colleague | None) -> None:
        self._alarm.setVisible(bool(colleague and colleague.new_key and not colleague.blocked))
        if colleague and colleague.new_key:
            earlier = self._window.workspace.neighbourhood.colleague(colleague.namesake)
            both_here = bool(earlier and earlier.online)
            cause = (
                "The one who had this name first is online too, so this is another computer or someone else."
                if both_here
                else "You first met this name with another key. This is a new computer, or someone else."
            )
            self._doubt.setText(
                f"{cause} Before you share with them, ask them in person whether "
                f"Help › About Bibster shows this ID:\n{standing.spaced_id(colleague.id)}"
                + "\nIf you trust both, ask one to choose another name."
                * both_here
            )
            self._accept.setVisible(not both_here)


def _divide(panes: QSplitter) -> None:
    is_wide = panes.orientation() == Qt.Orientation.Horizontal
    tree, whole = (_TREE_WIDTH, panes.width()) if is_wide else (_TREE_HEIGHT, panes.height())
    panes.setSizes([tree, max(whole - tree, 1)])

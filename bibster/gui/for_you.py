"""Joins Recommended, Similar and Watched to the window."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction

from bibster.app.results import Work
from bibster.gui import captions
from bibster.gui.completable import Completable
from bibster.gui.desktop_notices import DesktopNotices
from bibster.gui.direction import isolated
from bibster.gui.feed import Feed
from bibster.gui.menus import action
from bibster.gui.view import COLLEAGUES, SIMILAR, WATCHED, Like, Scope, View
from bibster.gui.watch_names import watch_at
from bibster.gui.watching import Watching
from bibster.gui.widgets import shortened
from bibster.model.entry import Entry
from bibster.model.query import term
from bibster.model.text import counted

if TYPE_CHECKING:
    from bibster.gui.window import Window


class ForYou(QObject):
    def __init__(self, window: "Window") -> None:
        super().__init__(window)
        self._window, self._workspace = window, window.workspace
        self._feeds: dict[str, Feed] = {}
        self._origin: tuple[View, int | None] = (View(), None)
        """Where Similar was opened from, and the entry that was selected there."""
        self.watching = Watching(window)
        self.settings = action(self, "Se&ttings…", self.open_settings, "Ctrl+,", "cog-outline")
        self.settings.setMenuRole(QAction.MenuRole.PreferencesRole)
        DesktopNotices(window.workspace, self).clicked.connect(self._come_forward)
        commands = window.entry_actions
        window.listing.works.dismissal_wanted.connect(commands.dismiss)
        window.listing.shown.connect(window.workspace.allow_errands)
        window.search_bar.box.left.connect(self._note_search)
        window.listing.works.clicked.connect(self._note_search)
        window.sidebar.completion_wanted.connect(commands.complete)
        Completable(window.workspace, self).counted.connect(window.sidebar.show_completable)
        window.entry_pane.work_wanted.connect(self._look_up)
        commands.settled.connect(self._take_out)
        commands.similar_wanted.connect(self.like_selection)

    def feed_for(self, view: View) -> Feed | None:
        """Each is made when it is first wanted, to keep the start quick."""
        self.watching.follow()
        if view.is_feed and view.place.kind not in self._feeds:
            self._feeds[view.place.kind] = made = self._make(view)
            self._window.listing.adopt(made)
        feed = self._feeds.get(view.place.kind)
        self._window.entry_actions.dismissal = feed.dismissal if feed and view.scope is not None else ""
        self._window.entry_actions.destination = view.subject
        return feed

    def like_selection(self) -> None:
        selection, library = self._window.listing.selection, self._workspace.library
        ids, entries = tuple(selection.ids), tuple(work.entry for work in selection.works)
        own = ids or tuple(filter(None, (work.own for work in selection.works)))

        def show(first: Entry) -> None:
            name = f"“{isolated(shortened(first.title or first.key, 80))}”"
            self._show_like(
                Like(name if len(selection) == 1 else counted(len(selection), "entry"), own, entries)
            )

        self._workspace.saving_typed.emit()
        if entries:
            show(entries[0])
        elif ids:
            self._workspace.jobs.start("reading", self, lambda job: library.entries.one(ids[0]).entry, show)

    def like_collection(self, id: int) -> None:
        overview = self._workspace.overview
        self._show_like(Like(f"the collection “{shortened(overview.collection_name(id))}”", collection=id))

    def search_watched(self) -> None:
        """For what colleagues had before the watch began."""
        window, watches = self._window, self._workspace.overview.watches
        if watch := watch_at(window.view.place, self._workspace) or next(iter(watches), None):
            window.show_view(View(COLLEAGUES, (), watch.query))

    def open_settings(self) -> None:
        from bibster.gui.settings import Settings

        Settings(self._window, self._workspace).open()

    def _make(self, view: View) -> Feed:
        from bibster.gui.recommended import Recommended
        from bibster.gui.similar import Similar
        from bibster.gui.watched import Watched

        window, table = self._window, self._window.listing.works
        if view.subject:
            return window.link_actions.feed(view)
        if view.place.kind == "watched":
            return Watched(self._workspace, table)
        if view.place == SIMILAR:
            similar = Similar(self._workspace, table)
            similar.scope_chosen.connect(lambda scope: window.show_view(window.view.within(scope)))
            similar.back_wanted.connect(self._go_back)
            return similar
        recommended = Recommended(self._workspace, table)
        recommended.cards.chosen.connect(window.go_to)
        return recommended

    def _show_like(self, like: Like) -> None:
        from bibster.gui.similar import Similar

        window, neighbourhood = self._window, self._workspace.neighbourhood
        if window.view.place != SIMILAR:
            self._origin = (window.view, next(iter(window.listing.selection.ids), None))
            has_company = neighbourhood.stock or any(each.entries for each in neighbourhood.online)
            scope: Scope = () if has_company or neighbourhood.can_call() else None
        else:
            scope = window.view.scope
        window.show_view(View(SIMILAR, scope, like=like))
        window.listing.take_focus()
        if isinstance(feed := window.listing.feed, Similar):
            feed.offer_return(captions.heading(self._origin[0], self._workspace))

    def _look_up(self, work: Work) -> None:
        """From the Similar tab. No search would find it while its holders are offline."""
        window, around = self._window, self._workspace.neighbourhood
        reachable = around.on_call | {each.id for each in around.online}
        if any(copy.holder in reachable for copy in work.copies):
            window.show_view(View().at(COLLEAGUES))
            window.search_bar.box.setText(term("title", work.entry.title))
        else:
            window.listing.works.sought = work
            self.like_selection()
        window.entry_pane.turn_to()

    def _go_back(self) -> None:
        view, selected = self._origin
        exists = bool(captions.heading(view, self._workspace))
        self._window.show_view(view if exists else View(), selected)
        self._window.listing.take_focus()

    def _take_out(self, works: list[Work]) -> None:
        self._note_search()
        if feed := self._window.listing.feed:
            feed.take_out(works)

    def _note_search(self) -> None:
        """The user has finished typing it, and moved on to what it found."""
        if (view := self._window.view).asks_colleagues and view.search:
            self._workspace.note_search(view.search.removesuffix("*"))

    def _come_forward(self) -> None:
        self._window.go_to(WATCHED)
        self._window.raise_()
        self._window.activateWindow()

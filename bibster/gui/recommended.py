"""Recommended: colleagues' works that fit my library, from what has been fetched."""

from bibster.app.fetching import fetch
from bibster.app.recommending import recommended, recommended_from_stock
from bibster.app.results import Work
from bibster.gui import captions, tab_order
from bibster.gui.captions import Advice
from bibster.gui.chosen_topics import ChosenTopics, TopicQuestion
from bibster.gui.colleague_cards import ColleagueCards
from bibster.gui.feed import Ranking
from bibster.gui.jobs import Job, Latest
from bibster.gui.no_works import for_nothing_shared
from bibster.gui.view import View
from bibster.gui.widgets import a_few, column, label, say
from bibster.gui.works_table import WorksTable
from bibster.gui.workspace import Workspace
from bibster.model.text import counted

_FEW = 5
"""So small a library says too little of what its owner works on."""


class Recommended(Ranking):
    def __init__(self, workspace: Workspace, table: WorksTable) -> None:
        super().__init__(workspace, table)
        self.cards, self._asking = ColleagueCards(), TopicQuestion(workspace)
        self._topics, self._absent = ChosenTopics(workspace), label(role="muted")
        self._is_newcomer, self._fetching = False, Latest(workspace.jobs, self)
        layout = column(self._asking, self.cards, self._topics, self._absent, spacing=6)
        layout.setContentsMargins(12, 0, 12, 8)
        self.setLayout(layout)
        workspace.neighbourhood_changed.connect(self._show_colleagues)

    def show_view(self, view: View) -> None:
        if not self._view:  # Not while it is open, or keeping a work could move the whole list.
            self._is_newcomer = self._workspace.overview.counts.entries < _FEW
            home = self._workspace.home  # What has been fetched is shown meanwhile.
            self._fetching.start(
                "asking", lambda job: fetch(home, job.stopped), lambda _: None, lambda _: None
            )
        self._asking.setVisible(self._is_newcomer)
        self._topics.setVisible(not self._is_newcomer)
        self._show_colleagues()
        super().show_view(view)

    def caption(self) -> str:
        if not self.works:
            return "What your colleagues have, you lack, and fits your interests"
        order = "Refresh for the latest order" if self._held_back else "Best first"
        return f"{counted(len(self.works), 'suggestion')} · {order}"

    def advice(self) -> Advice:
        workspace = self._workspace
        if self._trouble:
            return Advice("alert-outline", "Nothing could be recommended", self._trouble, ("refresh",))
        if self.running:
            return Advice("timer-sand", "Looking through your colleagues’ entries…")
        if not workspace.neighbourhood.stock:
            waiting = Advice("timer-sand", "Fetching your colleagues’ entries…", steps=("refresh",))
            return for_nothing_shared(workspace) or waiting
        if self._is_newcomer and not workspace.overview.preferences.topics:
            return Advice("star-outline", "Tick a topic above", "Suggestions follow at once.")
        text = "Your colleagues share nothing more that is close to your library or your topics."
        return Advice("star-outline", "Nothing to recommend", text, ("choose topics", "ask colleagues"))

    def _question(self) -> object:
        chosen = self._workspace.overview.preferences
        return chosen.topics, chosen.learns_from_searches

    def _rank(self, job: Job, view: View, asks: bool) -> list[Work]:
        home = self._workspace.home
        return recommended(home, job.stopped) if asks else recommended_from_stock(home)

    def _show_colleagues(self) -> None:
        neighbourhood, absent = self._workspace.neighbourhood, captions.absent_holders(self._workspace)
        included = [each for each in neighbourhood.colleagues if each.online or each.id in absent]
        self.cards.show_colleagues([] if self._is_newcomer else included, neighbourhood)
        if (stops := tab_order.stops(self)) and (layout := self.layout()):
            tab_order.follow_layout(stops[-1], layout)  # The cards are new, and the last stop has its place.
        names = [f"{each.name} ({absent[each.id]})" for each in neighbourhood.colleagues if each.id in absent]
        say(self._absent, f"Offline, and still included: {a_few(names)}" if names else "")

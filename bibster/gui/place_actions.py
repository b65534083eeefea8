"""What the user can do with the collections and colleagues of the sidebar."""

from collections.abc import Sequence

from PySide6.QtWidgets import QMenu, QWidget

from bibster.gui.address_dialog import AddressDialog
from bibster.gui.dialogs import Prompt
from bibster.gui.sharing import SharingDialog
from bibster.gui.view import Place
from bibster.gui.widgets import confirm
from bibster.gui.workspace import Workspace


class PlaceActions:
    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        self._window, self._workspace, self._library = window, workspace, workspace.library

    def fill(self, menu: QMenu, place: Place) -> None:
        """Adds the actions that are for this very place."""
        if place.kind == "collection":
            id = int(place.id)
            menu.addAction("Share this collection…", lambda: self.share(id))
            menu.addAction("Rename this collection…", lambda: self._rename(id))
            menu.addAction("Delete this collection…", lambda: self._delete(id))
        elif (colleague := self._workspace.neighbourhood.colleague(place.id)) and not colleague.online:
            menu.addAction("Forget this colleague", lambda: self._forget(place.id))

    def share(self, collection: int | None = None) -> None:
        SharingDialog(self._window, self._workspace, collection).open()

    def new_collection(self, ids: Sequence[int] = ()) -> None:
        collections = self._library.collections

        def take(prompt: Prompt, name: str) -> None:
            prompt.change(self._workspace, lambda: collections.add(collections.ensure(name), list(ids)))

        Prompt(self._window, "New collection", "The name of the collection:", "Create", take).open()

    def add_colleague(self) -> None:
        AddressDialog(self._window, self._workspace).open()

    def _rename(self, id: int) -> None:
        def take(prompt: Prompt, name: str) -> None:
            prompt.change(self._workspace, lambda: self._library.collections.rename(id, name))

        prompt = Prompt(self._window, "Rename collection", "The name of the collection:", "Rename", take)
        prompt.line.setText(self._workspace.overview.collection_name(id))
        prompt.line.selectAll()
        prompt.open()

    def _delete(self, id: int) -> None:
        def agreed() -> None:
            self._workspace.change(lambda: self._library.collections.delete(id))

        name = self._workspace.overview.collection_name(id)
        question = f"Delete the collection “{name}”? Its entries stay in your library."
        confirm(self._window, question, "Delete", agreed)

    def _forget(self, id: str) -> None:
        self._workspace.change(lambda: self._library.acquaintances.forget(id))

import pytest


@pytest.fixture
def home(make_home):
    return make_home("")


@pytest.fixture
def library(home):
    return home.library


@pytest.fixture
def entry(library):
    """Finds an entry by its key."""
    return lambda key: library.entries.one(library.entries.id_of(key)).entry


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write

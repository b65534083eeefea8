from functools import cache

import pytest

from bibster.network.identity import Identity


@pytest.fixture(scope="session")
def identity_of(tmp_path_factory):
    folder = tmp_path_factory.mktemp("identities")
    return cache(lambda name: Identity(folder / f"{name}.pem"))

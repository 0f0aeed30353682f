import os

os.environ.update(HF_HUB_OFFLINE="1", TINKER_TELEMETRY="0", TINKER_BASE_URL="http://127.0.0.1:1", OMP_NUM_THREADS="1")

import functools

import pytest
from support import Server, make_model
from tiny_models import FAMILIES


def prepared(variable):
    if variable not in os.environ:
        pytest.skip(f"{variable} is not set; launcher/dev.ts test sets it")
    return os.environ[variable]


@pytest.fixture(scope="session")
def starter():
    return prepared("SPARRING_TEST_STARTER")


@pytest.fixture(scope="session")
def tiny(tmp_path_factory):
    return make_model(tmp_path_factory.mktemp("tiny"))


@pytest.fixture(scope="session")
def family_folder(tmp_path_factory, tiny):
    @functools.cache
    def folder(family):
        return (
            tiny
            if family == "llama"
            else make_model(tmp_path_factory.mktemp(family), family, **FAMILIES[family].config)
        )

    return folder


@pytest.fixture(scope="session")
def server(tiny, tmp_path_factory):
    flags = ["--keep-snapshots", "3", "--keep-full-snapshots", "2"]
    with Server(tiny, tmp_path_factory.mktemp("state"), *flags) as running:
        yield running

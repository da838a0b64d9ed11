import compileall
import os
import pickle

# Tests run side by side; threads within each would only compete.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest

import budsym
from budsym import verify_claims
from budsym.cli.main import main


def pytest_configure(config):
    """The tests start many interpreters, each of which would compile budsym if writing bytecode is turned off."""
    if not hasattr(config, "workerinput"):
        compileall.compile_dir(budsym.__path__[0], quiet=2)


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    os.environ["BUDSYM_CACHE_DIR"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Run `budsym ...` in an empty folder. Gives the exit status, stdout and stderr."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


@pytest.fixture(scope="session")
def check_paper(tmp_path_factory):
    """`verify_claims()`, which is slow, run once for all the processes of a test run."""
    folder = tmp_path_factory.getbasetemp()
    path = (folder.parent if os.environ.get("PYTEST_XDIST_WORKER") else folder) / "paper.pickle"

    def verification():
        if not path.exists():
            (folder / "draft").write_bytes(pickle.dumps(verify_claims()))
            (folder / "draft").replace(path)
        return pickle.loads(path.read_bytes())

    return verification


@pytest.fixture
def write(tmp_path):
    def write_file(content, name="file.toml"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write_file

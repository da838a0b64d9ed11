import os

# Tests run side by side; threads within each would only compete.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest

from budsym.cli.main import main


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


@pytest.fixture
def write(tmp_path):
    def write_file(content, name="file.toml"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write_file

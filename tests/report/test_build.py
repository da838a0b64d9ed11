import pytest

from budsym import InputError
from budsym.report.build import synchronise
from budsym.support.files import NOTICE

WANTED = {name: f"# {NOTICE}\n{name}\n" for name in ("a/one.py", "a/two.py", "b/three.py")}


def test_stale_missing_and_orphaned_files_are_found_and_then_mended(tmp_path):
    assert set(synchronise(tmp_path, WANTED, check=False).values()) == {"missing"}
    assert synchronise(tmp_path, WANTED, check=True) == {}
    (tmp_path / "a/one.py").write_text(f"# {NOTICE}\nedited\n")
    (tmp_path / "a/two.py").rename(tmp_path / "a/old.py")
    for check in (True, False):
        changes = {path.name: state for path, state in synchronise(tmp_path, WANTED, check).items()}
        assert changes == {"one.py": "stale", "two.py": "missing", "old.py": "orphaned"}
    assert synchronise(tmp_path, WANTED, check=True) == {}


def test_a_file_of_the_users_is_reported_and_never_deleted(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    assert synchronise(tmp_path, WANTED, check=True)[tmp_path / "notes.txt"] == "orphaned"
    with pytest.raises(InputError, match="left alone"):
        synchronise(tmp_path, WANTED, check=False)
    assert (tmp_path / "notes.txt").read_text() == "mine"

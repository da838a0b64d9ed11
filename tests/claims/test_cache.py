"""The cache of a document's check: it saves work, and changes nothing else."""

import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from budsym import verify_document
from budsym.claims import cache
from budsym.manuscript.notation import read_notation
from budsym.support import machine
from budsym.support.workers import Worker

NOTES = r"""Let $x > 0$ and $y = 2x$. Then $$\sqrt{x^2} = x.$$

Also $$y + x = 3x = y - x.$$
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("BUDSYM_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def check(write, monkeypatch):
    """Gives the results, and how many calls went to a worker."""
    calls, call = [], Worker.call
    monkeypatch.setattr(Worker, "call", lambda *arguments, **options: calls.append(1) or call(*arguments, **options))

    def run(text=NOTES, time_limit=60, **options):
        calls.clear()
        return verify_document(write(text, "notes.tex"), time_limit=time_limit, **options), len(calls)

    return run


def test_an_edit_costs_only_its_own_links_and_lines_follow_the_text(check):
    first, work = check()
    assert [result.verdict for result in first.flagged] and first.flagged[0].change
    assert check() == (first, 0)
    moved, calls = check("A new first line.\n\n" + NOTES)
    assert (moved, calls) == (check("A new first line.\n\n" + NOTES, cache=False)[0], 0)
    assert moved.flagged[0].line == first.flagged[0].line + 2
    mended, calls = check(NOTES.replace("y - x", "y + x"))
    assert 0 < calls < work and not mended.flagged


@pytest.mark.parametrize("edit", [("x > 0", "x < 0"), ("y = 2x", "y = 4x")])
def test_no_answer_outlives_its_premise(check, edit):
    before, after = check()[0], check(NOTES.replace(*edit))[0]
    assert after == check(NOTES.replace(*edit), cache=False)[0]
    assert [result.verdict for result in after] != [result.verdict for result in before]


def test_nor_its_notation_or_its_familys_file(check, write):
    text, notation = "$$V(2) = 4$$", write("family = 'mine.toml'", "notation.toml")
    verdicts = []
    for variance in ("theta^2", "theta^2", "theta"):
        write(f"name = 'mine'\nvariance = '{variance}'", "mine.toml")
        found, calls = check(text, notation=notation)
        verdicts.append((found.claims[0].verdict, calls > 0))
    assert verdicts == [("proved", True), ("proved", False), ("suspect", True)]


def test_each_part_of_a_setting_has_its_own_answers(write):
    rules = [write(f"name = 'mine'\nscore = '{score}'", f"{at}.toml").name for at, score in enumerate(("1", "2"))]
    texts = ["", "arms = 3", "weights = [1, 2]", "[params]\nv_0 = 1", "given = 'x > 0'", "[macros]\nb = 'x'"]
    texts += ["[symbols]\nx = 'real'", "[symbols]\nx = 'positive'", *(f"rule = '{rule}'" for rule in rules)]
    assert len({cache._digest(read_notation(write(text), None)) for text in texts * 2}) == len(texts)


def test_nor_its_time_limit_or_the_code(check, monkeypatch, tmp_path):
    work = check("$$1 + 1 = 2$$")[1]
    assert check("$$1 + 1 = 2$$", time_limit=61)[1] > 0 < work
    version, versions = cache._version.__wrapped__, set()
    monkeypatch.setattr("budsym.__file__", str(tmp_path / "code/__init__.py"))
    (tmp_path / "code").mkdir()
    for code, library in (("x = 1", "1"), ("x = 2", "1"), ("x = 2", "2")):
        (tmp_path / "code/module.py").write_text(code)
        monkeypatch.setattr(cache, "_version_of", lambda _, library=library: library)
        versions.add(version())
    assert len(versions) == 3
    monkeypatch.setattr(cache, "_version", version)
    assert check("$$1 + 1 = 2$$")[1] > 0


@pytest.mark.parametrize(
    "damage", [lambda data: data[:-9], lambda data: b"", lambda data: data.replace(b"refuted", b"proved")]
)
def test_a_damaged_file_is_ignored_and_mended(check, folder, damage):
    first = check()[0]
    (path,) = folder.iterdir()
    path.write_bytes(damage(path.read_bytes()))
    again, calls = check()
    assert again == first and calls > 0
    assert check()[1] == 0


def test_a_folder_that_cannot_be_written_does_no_harm(check, folder):
    folder.write_text("a file is in the way")
    assert check()[0] == check(cache=False)[0]


def test_two_runs_may_share_it(check, folder, write):
    expected = check(cache=False)[0]
    assert not folder.exists()
    with ThreadPoolExecutor() as executor:
        runs = [executor.submit(verify_document, folder.parent / "notes.tex", time_limit=60) for _ in range(2)]
    assert [run.result() for run in runs] == [expected] * 2
    assert check() == (expected, 0)


def test_a_workers_death_is_not_remembered(check, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Worker, "call_gently", lambda worker, *_, **__: worker.call(os._exit, 1))
        assert check("$$1 + 1 = 2$$")[0].claims[0].verdict == "undecided"
    assert check("$$1 + 1 = 2$$")[0].claims[0].verdict == "proved"


def test_it_is_bounded_private_and_deletes_only_its_own(check, folder, monkeypatch):
    monkeypatch.setattr(cache, "MAX_FILES", 2)
    folder.mkdir()
    (folder / "mine.txt").write_text("mine")
    for limit in (61, 62, 63):
        check("$$1 + 1 = 2$$", time_limit=limit)
    assert sorted(path.suffix for path in folder.iterdir()) == [".budsym", ".budsym", ".txt"]
    assert os.name != "posix" or all(path.stat().st_mode & 0o077 == 0 for path in folder.glob("*.budsym"))
    monkeypatch.setattr(cache, "MAX_BYTES", 3 * next(folder.glob("*.budsym")).stat().st_size)
    monkeypatch.setattr(cache, "MAX_FILES", 200)
    for limit in range(64, 70):
        check("$$1 + 1 = 2$$", time_limit=limit)
    assert 0 < sum(path.stat().st_size for path in folder.glob("*.budsym")) <= cache.MAX_BYTES


def test_the_flag_leaves_it_alone(command, folder, write):
    write("$$1 + 1 = 2$$", "notes.tex")
    assert command("verify", "notes.tex", "--no-cache")[0] == 0
    assert not folder.exists()
    assert command("verify", "notes.tex")[0] == 0
    assert folder.exists()


@pytest.mark.skipif(os.name != "posix", reason="sets HOME")
@pytest.mark.parametrize(
    ("platform", "xdg", "expected"),
    [("linux", "", "/me/.cache"), ("linux", "/big", "/big"), ("darwin", "/big", "/me/Library/Caches")],
)
def test_its_folder_is_the_platforms(monkeypatch, platform, xdg, expected):
    monkeypatch.setattr(os, "environ", {"HOME": "/me", "XDG_CACHE_HOME": xdg})
    monkeypatch.setattr("sys.platform", platform)
    assert str(machine.cache_folder()) == f"{expected}/budsym"

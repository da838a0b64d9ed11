"""Files as people keep and save them."""

import os
import stat

import pytest

from budsym import InputError
from budsym.manuscript.source.formulas import read_manuscript
from budsym.support.files import NOTICE, EncodingGuess, write_files
from budsym.support.tables import read_table

CLAIM = "[[claim]]\nstatement = 'h = h'\n"


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
@pytest.mark.parametrize("mode", [0o600, 0o664, 0o444])
def test_overwriting_keeps_a_link_and_a_mode(write, tmp_path, mode):
    real = write(f"# {NOTICE}\nold", "real.py")
    real.chmod(mode)
    (tmp_path / "out").mkdir()
    (tmp_path / "out/link.py").symlink_to("../real.py")
    write_files(tmp_path / "out", {"link.py": "new"})
    assert os.readlink(tmp_path / "out/link.py") == "../real.py"
    assert (real.read_text(), stat.S_IMODE(real.stat().st_mode)) == ("new", mode)
    with pytest.raises(InputError, match="did not generate it"):
        write_files(tmp_path / "out", {"link.py": "newer"})
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["link.py", "out", "real.py"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a = 1\nb = 1e9999999999999999999\n" + CLAIM, "line 2: .*exponent is too large"),
        ("a = 1\nb = " + "9" * 5000 + "\n" + CLAIM, "line 2: .*too many digits"),
        ("a = 1\nb = [0x" + "f" * 5000 + "]\n" + CLAIM, "line 2: .*too many digits"),
        (f"```toml\n{CLAIM}```\n", "line 1: .*Markdown fence"),
        (f"Here is the file:\n\n~~~toml\n{CLAIM}~~~\n", "line 3: .*Markdown fence"),
        (f"toml\n{CLAIM}", "line 1: .*Markdown fence"),
        (f"{CLAIM}```", "line 3: .*Markdown fence"),
        ("a = b\nnote = '''\n```\n'''", "line 1: this is not valid TOML"),
        ("ｆａｍｉｌｙ = 'poisson'", "line 1: .*full-width"),
        ("[symbols]\nx = 'real'\n'ｘ' = 'positive'", "given twice"),
        ("# é\n[[claim]]\nstatement = 'h × 2 = h²'".encode("cp1252"), "line 3: byte 0xD7 .*save it as UTF-8"),
        ("[symbols]\n'µ' = 'real'".encode("cp1252"), "line 1: byte 0xB5"),
        ("family = ‘poisson’".encode("cp1252"), "line 1: .*curly quotes"),
    ],
)
def test_bad_toml_is_refused_with_its_cause(write, content, message):
    with pytest.raises(InputError, match=message):
        read_table(write(content))


def test_full_width_letters_are_read_and_prose_keeps_them(write):
    table = read_table(write("'Ｆａｍｉｌｙ' = 'ｐｏｉｓｓｏｎ'\ntitle = '（一）'\n[symbols]\nx = ['０', 'ｏｏ']"))
    assert table.values == {"family": "poisson", "title": "（一）", "symbols": {"x": ["0", "oo"]}}


def test_windows_bytes_in_the_prose_of_toml_are_read_with_a_warning(write):
    text = f"title = 'Plain'\n# Pagès\n{CLAIM}note = '“Naïve” – 5 €'\n"
    with pytest.warns(EncodingGuess, match="line 2: .*Windows-1252"):
        guessed = read_table(write(text.encode("cp1252")))
    assert guessed.values == read_table(write(text)).values


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.tex", "Pagès’s % café\n\\[ 1 + 1 % naïve\n = 3 \\] \\input{été}"),
        ("a.md", "# Pagès’s <!-- café -->\n\n$$ 1 + 1 = 3 $$ `é`"),
    ],
)
def test_windows_bytes_in_a_documents_prose_change_nothing_but_a_warning(command, write, name, text):
    write(text, name)
    status, output, errors = command("verify", name, "--json")
    assert (status, errors) == (1, "")
    write(text.encode("cp1252"), name)
    warning = f"budsym: warning: {name}, line 1: it is not UTF-8, so its comments and prose are read as Windows-1252\n"
    assert command("verify", name, "--json") == (1, output, warning)


@pytest.mark.parametrize("text", ["é\n$2 × 2 = 4$", "\\def\\by{×}\n$2 \\by 2 = 4$", "é\n% budsym: given µ > 0"])
def test_windows_bytes_in_a_formula_are_refused(write, text):
    with pytest.raises(InputError, match=r"a.tex:2: byte 0x(D7|B5) .*save it as UTF-8"):
        read_manuscript(write(text.encode("cp1252"), "a.tex"), {})

"""LaTeX in TOML's double quotes, where a backslash is an escape."""

import pytest

from budsym import InputError
from budsym.support.tables import read_table


@pytest.mark.parametrize(
    "entry",
    [
        'statement = """\nx\n\\ne y"""',
        'statement = """x = \\nu"""',
        'note = """\nsee \\theta"""',
        'note = "the \\rho of \\beta"',
        'note = """one\nand \\sigma"""',
        'symbols = { a = "real", b = "(0, \\nu)" }',
        'given = [\n"a \\ne 0"]',
    ],
)
def test_a_command_taken_for_an_escape_is_refused_at_its_line(tmp_path, entry):
    path = tmp_path / "claims.toml"
    path.write_text(entry)
    line = entry.count("\n") + 1
    with pytest.raises(InputError, match=f"line {line}: .*single quotes"):
        read_table(path)


@pytest.mark.parametrize(
    ("entry", "value"),
    [
        (r'note = "one\nuse\tof\nescapes"', "one\nuse\tof\nescapes"),
        (r'note = "x \\ne \\nu"', r"x \ne \nu"),
        (r'note = "a = b;\ne^x > 0"', "a = b;\ne^x > 0"),
        (r"""note = 'say "\nu"' # or = "\ne" """, r'say "\nu"'),
        ("note = '''\nb = \"\\nu\"'''", r'b = "\nu"'),
    ],
)
def test_true_escapes_and_literal_strings_are_read(tmp_path, entry, value):
    path = tmp_path / "claims.toml"
    path.write_text(entry)
    assert read_table(path).text("note") == value

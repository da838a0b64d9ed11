import codecs

import pytest

from budsym import InputError, verify_claims

FILE = """family = "poisson"

[[claim]]
id = "cross-noise"
source = "Pagès, eq. 4"
statement = 'Gamma[1,2] = h*(1 - rho_1)'
expect = "proved"
"""


def claims(*statements):
    return "".join(f"[[claim]]\nstatement = '{statement}'\n" for statement in statements)


@pytest.mark.parametrize(
    "content",
    [
        FILE,
        codecs.BOM_UTF8 + FILE.encode(),
        FILE.encode("utf-16"),
        FILE.encode("utf-16-be"),
        FILE.replace("\n", "\r\n"),
        FILE.replace("\n", "\r"),
        FILE.replace("claim", "Claim").replace("statement", "STATEMENT").replace('"poisson"', '" Poisson "'),
        FILE.replace("\n", "  \n  ").replace('"proved"', '"Proved "'),
        "format = 1\n" + FILE,
    ],
)
def test_files_as_saved_give_the_same_result(write, content):
    (result,) = verify_claims(write(content))
    assert (result.id, result.source, result.verdict, result.as_expected) == (
        "cross-noise",
        "Pagès, eq. 4",
        "proved",
        True,
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (FILE.replace("h*", "h×").encode("cp1252"), "line 6: .*Windows code page.*save it as UTF-8"),
        (FILE.replace("'", "’"), "line 6: .*curly quotes"),
        (FILE.replace("id =", "id\u00a0="), "line 4: .*no-break"),
        (FILE.replace("expect", "expct"), "line 7, claim 'cross-noise': unknown key 'expct'; did you mean expect"),
        (FILE.replace('"proved"', '"prooved"'), "did you mean proved"),
        (FILE.replace("rho_1", "rho_7"), r"file.toml, line 6, claim 'cross-noise': unknown name rho_7"),
        (FILE.replace("[[claim]]", "[claim]"), "double brackets"),
        (FILE.replace("poisson", "poison"), "line 1: unknown family"),
        (FILE + FILE.split("\n", 1)[1], "another claim has this id"),
        (FILE + "caused_by = 'nothing'", "names no claim"),
        ('[[claim]]\nstatement = "\\frac{\\beta}{\\rho} = 1"', "single quotes"),
        ('[[claim]]\nstatement = "h = \\nu"', "single quotes"),
        ('[[claim]]\nstatement = "\\sigma_1 = 1"', "single quotes"),
        ("", "has no claims"),
        ("# nothing\nfamily = 'poisson'", "has no claims"),
        ("format = 2\n" + FILE, "format 1 only"),
        ("#" * 5_000_001, "larger than the limit"),
        ("[macros]\nloop = '\\loop'\n" + claims(r"\loop = 1"), "does a macro use itself"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_a_faulty_file_gets_a_message_with_the_cause_and_the_place(write, content, message):
    with pytest.raises(InputError, match=message):
        verify_claims(write(content))


def test_declarations(write):
    write("variance = 'theta + theta^2/2'", "mine.toml")
    declarations = r"""
        family = "mine.toml"
        symbols = { x = "(0, 1)", '\mu' = "positive" }
        abbreviations = { q = 'rho_1*(1 - rho_1)', s_a = 'sigma_a^2' }
        macros = { '\half' = '\frac{#1}{2}' }
    """
    statements = ("x^2 < x", r"\half{\mu} + \half{\mu} = \mu", "q <= 1/4", "s_a = theta_a + theta_a^2/2", "x^2 > x")
    verification = verify_claims(write(declarations + claims(*statements)))
    assert [result.verdict for result in verification] == ["proved"] * 4 + ["refuted"]


@pytest.mark.parametrize(
    ("content", "status"),
    [
        (claims("h = h"), 0),
        (claims("h = 2*h"), 1),
        (claims("h = 2*h") + "expect = 'refuted'", 0),
        (claims("h = 2*h") + "expect = 'proved'", 1),
        (claims("h = h") + "expect = 'refuted'", 1),
        (claims("gamma(h + 1/2) <= sqrt(h)*gamma(h)"), 3),
        (claims("It converges.") + "assumed = 'This is analysis.'", 3),
        (claims("h ="), 2),
    ],
)
def test_exit_status(command, write, content, status):
    assert command("verify", write(content))[0] == status


def test_a_claim_out_of_time_is_undecided_and_the_others_finish(write):
    slow = "integrate(exp(-s^2)*sin(s)^40*cos(3*s)^41*log(1 + s^2), s, 0, 1) = 1"
    verification = verify_claims(write(claims("h = h", slow, "h = 2*h")), time_limit=2)
    assert [result.verdict for result in verification] == ["proved", "undecided", "refuted"]
    assert "out of time" in verification.claims[1].reason

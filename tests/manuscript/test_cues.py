"""The table of cues: what the prose around a formula says, and that a change to it is made in one place."""

from dataclasses import replace

import pytest

from budsym import verify_document
from budsym.manuscript.argument import cues
from budsym.manuscript.argument.cues import Cue, Prose
from budsym.manuscript.argument.facts import StatedLaw
from budsym.manuscript.argument.following import follow
from budsym.manuscript.argument.links import Role
from budsym.manuscript.source.formulas import read_manuscript


@pytest.fixture
def argument(write):
    return lambda text: follow(read_manuscript(write(text, "notes.tex"), {}))


def test_a_new_phrase_needs_only_its_entry(write, monkeypatch):
    path = write(r"For all real $x$, the howler $$(x+1)^2 = x^2+1$$ is popular.", "notes.tex")
    assert [result.verdict for result in verify_document(path, time_limit=30)] == ["refuted"]
    monkeypatch.setattr(cues, "DENIES", replace(cues.DENIES, pattern=cues.DENIES.pattern + "|howler"))
    assert [result.verdict for result in verify_document(path, time_limit=30)] == ["undecided"]


def test_a_new_kind_of_cue_needs_only_its_entry(argument):
    cites = Cue("clause", r"\bby (?:lemma|theorem)\b", unless=r"\bnot\b")
    text = "By Lemma 2, $a = b$. By Lemma 2 it is even, so $c = d$. Not by Theorem 1, $f = g$. And $u = v$ by Lemma 2."
    assert [link.says(cites) for link in argument(text).links] == [True, False, False, False]


@pytest.mark.parametrize(
    ("cue", "prose", "is_said"),
    [
        (cues.SUPPOSES, Prose("suppose that"), True),
        (cues.SUPPOSES, Prose("suppose it is even, and then"), False),
        (cues.SAYS_INDEPENDENT, Prose(sentence="they are independent"), True),
        (cues.SAYS_INDEPENDENT, Prose(sentence="they are not independent"), False),
        (cues.NAMES_A_CASE, Prose("in the case"), True),
        (cues.NAMES_A_CASE, Prose("in the case that we met on the last page, the"), False),
        (cues.CHANGES_LAW, Prose(after=", truncated at zero"), True),
        (cues.CHANGES_LAW, Prose(after="and hence truncated"), False),
        (cues.SOLVES, Prose().implying(cues.SOLVES), True),
    ],
)
def test_a_cue_is_sought_in_its_own_stretch_of_prose(cue, prose, is_said):
    assert prose.says(cue) is is_said


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"$X \sim \mathrm{Gam}(a, b)$ has scale $b$", "gamma(shape, scale)"),
        (r"$X \sim \mathrm{Exp}(b)$, with mean $b$", "exponential(scale)"),
        (r"$X \sim \mathrm{Geom}(p)$ counts the failures in some trials", "geometric(p), counting failures"),
        (r"$X \sim \mathrm{Gam}(a, b)$ has a rate or a scale", "None"),
    ],
)
def test_words_name_a_laws_convention(argument, text, expected):
    found = argument(text + ". $X = X$")
    (law,) = found.facts.about(found.links[0].left.term, found.links[-1].place, StatedLaw)
    assert str(law.convention) == expected


def test_each_link_has_one_role(argument):
    text = r"""Let $x > 0$, $i = 1, \dots, n$ and $f(x) = x^2$. So $f(x) = x x$, $2x = x + x$ and $A \subset B$.
    $1 = 2$ % budsym: ignore"""
    assert [link.role for link in argument(text).links] == [
        Role.CONDITION,
        Role.LIST,
        Role.DEFINITION,
        Role.CLAIM_OR_DEFINITION,
        Role.CLAIM,
        Role.UNREAD,
        Role.IGNORED,
    ]

import random

from deciding import claim_of
from fuzzing import (
    SYMBOLS,
    WIDE_SEEDS,
    assert_reads_back,
    is_read,
    random_statement,
    random_text,
    random_wide_tree,
    wide_scope,
)

from budsym import InputError
from budsym.claims.preamble import model_preamble
from budsym.report.breaking import width
from budsym.report.notation import to_display


def test_random_text_is_read_or_refused_cleanly():
    read = sum(is_read(random_text(seed)) for seed in range(1500))
    assert 50 < read < 1400


def test_both_printers_read_back_to_the_same_tree():
    scope = model_preamble(claim_of("", symbols=SYMBOLS).setting).scope
    for seed in range(600):
        assert_reads_back(random_statement(seed), scope)


def test_the_notation_of_probability_is_read_or_refused_cleanly():
    scope, read = wide_scope(model=True), 0
    for seed in range(600):
        text = random_text(seed, WIDE_SEEDS)
        scope.unknown_names(text)
        try:
            trees = scope.read_premise(text)
        except InputError:
            continue
        read += 1
        for tree in trees:
            if all(part.kind != "index" for part in tree.walk()):  # only the builder refuses an entry of a number
                assert_reads_back(tree, scope)
    assert 30 < read < 500


def test_the_notation_of_probability_reads_back_and_can_be_typeset():
    scope = wide_scope(model=True)
    for seed in range(150):
        tree = random_wide_tree(random.Random(seed), 2)
        assert_reads_back(tree, scope)
        assert to_display(tree)
        assert width(tree) > 0

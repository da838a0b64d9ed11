from deciding import claim_of
from fuzzing import SYMBOLS, assert_reads_back, is_read, random_statement, random_text

from budsym.verify.contexts import model_context


def test_random_text_is_read_or_refused_cleanly():
    read = sum(is_read(random_text(seed)) for seed in range(1500))
    assert 50 < read < 1400


def test_both_printers_read_back_to_the_same_tree():
    scope = model_context(claim_of("", symbols=SYMBOLS).setting).scope
    for seed in range(600):
        assert_reads_back(random_statement(seed), scope)

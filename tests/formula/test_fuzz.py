from fuzzing import is_read, random_text


def test_random_text_is_read_or_refused_cleanly():
    read = sum(is_read(random_text(seed)) for seed in range(1500))
    assert 50 < read < 1400

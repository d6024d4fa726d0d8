"""Every pair of features, in cells that must agree with a twin. See features.py."""

from itertools import islice

import pytest

from tests.studies.pairs.cells import twins
from tests.studies.pairs.features import covering, draws, label, pairs
from tests.studies.pairs.features import refusal as named_refusal
from tests.studies.pairs.trial import faults

CHOSEN = covering(seed=0)


@pytest.fixture(scope="module")
def found(environment):
    return {label(drawn): fault for drawn, fault in faults(CHOSEN, environment)}


def test_the_draw_has_every_pair_that_another_seed_finds():
    covered = set().union(*map(pairs, CHOSEN))
    assert all(pairs(d) <= covered for d in islice(draws(1), 2000) if not named_refusal(d))


@pytest.mark.parametrize("name", [label(drawn) for drawn in CHOSEN])
def test_what_check_accepts_agrees_with_its_twin(found, name):
    assert found[name] is None


def test_the_other_pairs_are_refused_by_name(refusal, tmp_path):
    for drawn in islice(filter(named_refusal, draws(0)), 20):
        assert named_refusal(drawn) in refusal(twins(drawn, tmp_path)[0])

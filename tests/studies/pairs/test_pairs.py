"""Every pair of features, in cells that must agree with a twin. See features.py."""

from itertools import islice

import pytest

from tests.studies.pairs.cells import twins
from tests.studies.pairs.features import covering, draws, is_quick, label, pairs
from tests.studies.pairs.features import refusal as named_refusal
from tests.studies.pairs.trial import faults

FLAT = covering(0, is_quick)
COVERED = set().union(*map(pairs, FLAT))
QUICK = FLAT[::2]  # The rest are in the long test.


@pytest.fixture(scope="module")
def found(environment):
    return {label(drawn): fault for drawn, fault in faults(QUICK, environment)}


def test_the_draw_has_the_pairs_that_another_seed_finds():
    others = (drawn for drawn in islice(draws(1), 1000) if is_quick(drawn))
    assert all(pairs(drawn) <= COVERED for drawn in others if not named_refusal(drawn))


@pytest.mark.parametrize("name", [label(drawn) for drawn in QUICK])
def test_what_check_accepts_agrees_with_its_twin(found, name):
    assert found[name] is None


@pytest.mark.long
def test_the_other_pairs_agree_too(environment):
    rest = FLAT[1::2] + [drawn for drawn in covering(0) if not pairs(drawn) <= COVERED]
    assert {label(drawn): fault for drawn, fault in faults(rest, environment) if fault} == {}


def test_the_other_pairs_are_refused_by_name(refusal, tmp_path):
    for drawn in islice(filter(named_refusal, draws(0)), 20):
        assert named_refusal(drawn) in refusal(twins(drawn, tmp_path)[0])

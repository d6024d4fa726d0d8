"""Every pair of features, in cells that must agree with a twin. See features.py."""

from itertools import islice

import pytest

from tests.studies.pairs.cells import twins
from tests.studies.pairs.features import DIMENSIONS, covering, draws, label, pairs
from tests.studies.pairs.features import refusal as named_refusal
from tests.studies.pairs.trial import faults


@pytest.fixture(scope="module")
def chosen():
    return covering(seed=0)


def test_the_draw_has_every_pair_that_another_seed_finds(chosen):
    covered = set().union(*map(pairs, chosen))
    assert all(pairs(d) <= covered for d in islice(draws(1), 2000) if not named_refusal(d))


@pytest.mark.parametrize("dimensions", [(1, 2), (3,)])
def test_what_check_accepts_agrees_with_its_twin(chosen, dimensions, environment):
    own = [drawn for drawn in chosen if DIMENSIONS[drawn["shape"]] in dimensions]
    assert {label(drawn): fault for drawn, fault in faults(own, environment) if fault} == {}


def test_the_other_pairs_are_refused_by_name(refusal, tmp_path):
    for drawn in islice(filter(named_refusal, draws(0)), 20):
        assert named_refusal(drawn) in refusal(twins(drawn, tmp_path)[0])

import numpy as np
import pytest
from scipy import stats

from harness.scenarios import assert_refused, draws_of, showing

NORMAL = {"distribution": "normal", "mean": 0, "sd": 1}
THREE = {"a": NORMAL, "b": NORMAL, "c": NORMAL}


def joined(*triples):
    return [{"a": a, "b": b, "rank": rank} for a, b, rank in triples]


def test_a_new_parameter_leaves_the_draws_of_the_others_alone():
    assert (draws_of({"b": NORMAL}, 1500)["b"] == draws_of(THREE, 1500)["b"]).all()


def test_seeds_paths_and_blocks_have_unrelated_streams():
    one, two = draws_of(THREE, 4000, seed=1), draws_of(THREE, 4000, seed=2)
    streams = np.reshape([one["a"], one["b"], two["a"]], (12, 1000))
    assert np.abs(np.corrcoef(streams) - np.eye(12)).max() < 0.12


def test_a_seed_keeps_its_draws():
    """Users cite a seed, so this changes only on purpose."""
    drawn = draws_of(THREE, 1001, seed=2026)["a"]
    assert [drawn[0], drawn[1000]] == pytest.approx(
        [1.1971041539461267, -0.4043364812997991], rel=1e-12
    )


def test_a_rank_correlation_is_spearmans_and_not_pearsons():
    drawn = draws_of(THREE, 200_000, correlations=joined(("a", "b", 0.6), ("c", "b", -0.3)))
    ranks = stats.spearmanr(np.array([drawn[name] for name in "abc"]).T).statistic
    assert [ranks[0, 1], ranks[1, 2], ranks[0, 2]] == pytest.approx([0.6, -0.3, 0], abs=0.006)


def test_the_order_of_correlations_does_not_matter():
    one = draws_of(THREE, 10, correlations=joined(("a", "b", 0.6), ("c", "b", -0.3)))
    two = draws_of(THREE, 10, correlations=joined(("b", "c", -0.3), ("b", "a", 0.6)))
    assert list(one.rows()) == list(two.rows())


def test_a_rank_of_one_moves_two_parameters_together():
    drawn = draws_of(THREE, 100, correlations=joined(("a", "b", 1)))
    assert drawn["a"] == pytest.approx(drawn["b"])


@pytest.mark.parametrize(
    ("triples", "pointer", "phrase"),
    [
        ([("a", "b", 0.9), ("b", "c", 0.9), ("a", "c", -0.9)], "", "cannot all hold"),
        ([("a", "b", 1.5)], "/0/rank", "at most 1"),
        ([("a", "fixed", 0.5)], "/0/b", "cannot be correlated"),
        ([("a", "a", 0.5)], "/0", "to itself"),
        ([("a", "b", 0.5), ("b", "a", 0.2)], "/1", "twice"),
    ],
)
def test_a_bad_correlation_is_refused(triples, pointer, phrase):
    scenario = showing("a", parameters=THREE | {"fixed": 1}, correlations=joined(*triples))
    assert_refused(scenario, f"/correlations{pointer}", phrase)

import numpy as np
import pytest
from sklearn.ensemble import RandomForestRegressor
from sklearn.tree import DecisionTreeRegressor

from forecasting.baselines.learnt.importance import out_of_bag_importance
from forecasting.baselines.learnt.m5 import M5
from forecasting.baselines.learnt.pruning import held_out_squares
from forecasting.baselines.learnt.sdr_tree import grow


@pytest.fixture
def x():
    return np.random.default_rng(0).uniform(0, 1, (1000, 3))


def noise(size):
    return np.random.default_rng(1).normal(0, size, 1000)


def two_planes(x):
    return np.where(x[:, 0] <= 0.5, 10 + 20 * x[:, 1], 80 - 30 * x[:, 1])


def test_model_tree_recovers_piecewise_linear_data(x):
    model = M5.fit(x, two_planes(x) + noise(0.1))
    low, high = (model.models[leaf] for leaf in model.root.leaves())
    assert model.grown_leaves > 2
    assert (model.root.feature, model.root.threshold) == (0, pytest.approx(0.5, abs=0.01))
    assert [low.intercept, *low.slopes] == pytest.approx([10, 0, 20, 0], abs=0.05)
    assert [high.intercept, *high.slopes] == pytest.approx([80, 0, -30, 0], abs=0.05)


def test_smoothing_blends_a_leaf_with_its_parent(x):
    model, row = M5.fit(x, two_planes(x) + noise(0.1), smoothing=15), np.array([0.4, 0.5, 0.5])
    root, leaf = model.root.path(row)
    blend = np.average([model.models[leaf](row), model.models[root](row)], weights=[len(leaf.rows), 15])
    assert model.predict(row[None])[0] == pytest.approx(blend)
    assert blend > model.models[leaf](row) + 0.1


def test_model_tree_takes_the_mean_for_a_missing_input(x):
    model = M5.fit(x, two_planes(x), smoothing=0)
    assert model.predict(np.array([[0.2, np.nan, np.nan]]))[0] == pytest.approx(10 + 20 * x[:, 1].mean())


def test_a_leaf_does_not_extend_its_line_beyond_its_rows(x):
    model = M5.fit(x, two_planes(x), smoothing=0)
    assert model.predict(np.array([[0.2, 50, 0.5]]))[0] == pytest.approx(30, abs=0.2)


def test_the_split_reduces_standard_deviation_most(x):
    x, y = x[:80], (x[:, 1] ** 3 * noise(5))[:80]

    def spread(split):
        above = x[:, split[0]] > split[1]
        return sum(side.sum() * y[side].std() for side in (above, ~above))

    splits = [(column, value) for column in range(3) for value in np.sort(x[:, column])[9:-10]]
    root = grow(x, y, 10)
    assert spread((root.feature, root.threshold)) == pytest.approx(min(map(spread, splits)))
    assert min(len(leaf.rows) for leaf in root.leaves()) >= 10


def test_a_forests_trees_draw_their_features(x):
    assert {grow(x, two_planes(x), 300, features_per_split=1, seed=seed).feature for seed in range(20)} == {
        0,
        1,
        2,
    }


def test_pruning_at_every_strength_agrees_with_scikit_learn(x):
    y, alphas = two_planes(x) + noise(5), np.array([0, 0.05, 0.5, 5, 1000])

    def fitted(alpha):
        return DecisionTreeRegressor(min_samples_leaf=3, ccp_alpha=alpha, random_state=0).fit(
            x[:700], y[:700]
        )

    expected = [((fitted(alpha).predict(x[700:]) - y[700:]) ** 2).sum() for alpha in alphas]
    assert held_out_squares(fitted(0), x[700:], y[700:], alphas) == pytest.approx(expected)


def test_importance_is_measured_on_rows_that_a_tree_never_saw(x):
    y = 12 * x[:, 1] + noise(3)
    importance = out_of_bag_importance(RandomForestRegressor(20, random_state=0).fit(x, y), x, y)
    # Shuffling a term of variance 12 adds twice that. On seen rows, the other columns would matter too.
    assert importance[1] == pytest.approx(24, rel=0.15)
    assert importance[[0, 2]] == pytest.approx([0, 0], abs=0.7)

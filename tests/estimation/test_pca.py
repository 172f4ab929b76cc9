import numpy as np
import pytest
from numpy.testing import assert_allclose

from pwcc_core import analyze
from pwcc_core.estimation.pca import suggested_rank

from .. import plain


def standardised(z):
    return (z - z.mean(axis=0)) / z.std(axis=0)


def test_components_match_the_singular_value_decomposition():
    x, y, z = plain.labelled(plain.market(k=9))
    pca = analyze(x, y, z * np.arange(1, 10), pca_rank=3).pca
    _, singular, directions = np.linalg.svd(standardised(z.to_numpy()), full_matrices=False)
    loadings = pca.loadings.to_numpy()

    assert pca.rank == 3
    assert list(pca.loadings.index) == list(z.columns)
    assert list(pca.loadings.columns) == ["PC1", "PC2", "PC3"]
    assert_allclose(np.abs(directions[:3] @ loadings), np.eye(3), atol=1e-10)
    assert_allclose(pca.explained_variance_ratio, singular**2 / (singular**2).sum())
    assert_allclose(loadings.max(axis=0), np.abs(loadings).max(axis=0))


@pytest.mark.parametrize("method", plain.METHODS)
def test_reducing_z_is_the_same_as_passing_its_scores(method):
    x, y, z = plain.market(k=9)
    scores = np.linalg.svd(standardised(z), full_matrices=False).U[:, :3]
    reduced = analyze(x, y, z, pca_rank=3, method=method, scales=3)
    assert reduced.z.shape == z.shape
    expected = analyze(x, y, scores, method=method, scales=3).partial
    assert_allclose(reduced.partial.coherence, expected.coherence, atol=1e-8)


@pytest.mark.parametrize("rank", [5, 6, 1000])
def test_a_rank_of_at_least_k_keeps_z_whole(rank):
    groups = plain.market(k=5)
    analysis = analyze(*groups, pca_rank=rank)
    assert analysis.pca is None
    assert_allclose(analysis.partial.raw, analyze(*groups).partial.raw)


@pytest.mark.parametrize("k", [150, 191, 199, 200, 450])
@pytest.mark.parametrize("method", plain.METHODS)
def test_as_many_confounders_as_days_or_more(method, k):
    x, y, factors = plain.market(0.0, n_days=200, k=2)
    rng = np.random.default_rng(1)
    z = factors @ rng.standard_normal((2, k)) + 0.002 * rng.standard_normal((200, k))
    analysis = analyze(x, y, z, pca_rank=2, method=method, scales=1)
    assert analysis.notes == ()
    expected = analyze(x, y, factors, method=method, scales=1).partial
    # The components are the factors plus a little noise.
    assert np.median(np.abs(analysis.partial.raw - expected.raw)) < 0.02


def test_components_without_variance_are_not_kept():
    x, y, factors = plain.market(n_days=200, k=2)
    z = factors @ np.random.default_rng(1).standard_normal((2, 300))
    analysis = analyze(x, y, z, pca_rank=5)
    assert analysis.pca.rank == 2
    assert_allclose(analysis.partial.raw, analyze(x, y, factors).partial.raw, atol=1e-8)


def test_suggested_rank():
    assert suggested_rank(np.array([0.7, 0.15, 0.1, 0.05])) == 3
    assert suggested_rank(np.array([0.95, 0.05])) == 1
    assert suggested_rank(np.full(100, 0.01)) == 10

"""Against R's mvLSW and wavethresh, the published solver, and known readings of real ETFs."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from pwcc_core import analyze
from pwcc_core.estimation.paper import spectral_estimates
from pwcc_core.estimation.wavelets import inner_products

from ..plain import cosines

PAPER_X, PAPER_Y = "SPY QQQ IWM XLK", "XLF XLI XLY XLE"


@pytest.mark.parametrize("wavelet", ["haar", "db2", "db4", "sym4"])
def test_inner_products_match_wavethresh(shared, wavelet):
    table = pd.read_csv(shared / "reference" / "inner_products.csv")
    ours = inner_products(wavelet, 6)[table["j"] - 1, table["l"] - 1]
    assert_allclose(ours, table[wavelet], rtol=0, atol=1e-8)


def test_spectrum_matches_mvlsw(shared, etf_returns):
    table = pd.read_csv(shared / "reference" / "mvlsw_spectrum.csv")
    returns = etf_returns.iloc[:, :13]
    runs = spectral_estimates(returns.to_numpy().T, "haar", half_width=32, n_scales=10)
    spectrum = np.concatenate([corrected for corrected, _ in runs], axis=-1)
    row, column = (returns.columns.get_indexer(table[name]) for name in ("row", "column"))
    ours = spectrum[table["scale"] - 1, row, column, table["day"]]
    assert_allclose(ours, table["value"], rtol=1e-8, atol=0)


@pytest.mark.parametrize(("kind", "n_definite"), [("marginal", 834), ("partial", 269)])
def test_coherence_matches_the_published_solver(shared, etf_returns, kind, n_definite):
    table = pd.read_csv(shared / "reference" / "wavecancoh_scale1.csv").query("kind == @kind")
    x, y, z = etf_returns[PAPER_X.split()], etf_returns[PAPER_Y.split()], etf_returns.iloc[:, 8:13]
    result, days = getattr(analyze(x, y, z, method="paper", scales=1), kind), table["day"]

    assert len(days) == n_definite
    assert_array_equal(np.flatnonzero(~result.repaired[0]), days)
    assert_allclose(result.coherence[0, days], table["coherence"], rtol=0, atol=1e-8)
    for weights, group in ((result.x_weights, x), (result.y_weights, y)):
        theirs = table[group.columns].to_numpy()
        ours = weights[0, days] / np.linalg.norm(weights[0, days], axis=1, keepdims=True)
        signs = np.sign((ours * theirs).sum(axis=1, keepdims=True))
        assert_allclose(ours * signs, theirs, rtol=0, atol=1e-8)
        assert_allclose(cosines(ours, theirs), 1, rtol=0, atol=1e-12)


@pytest.mark.parametrize(
    ("x", "y", "z", "marginal", "partial"),
    [
        (PAPER_X, PAPER_Y, 5, 0.93, 0.83),
        (PAPER_X, PAPER_Y, 10, 0.93, 0.81),
        (PAPER_X, PAPER_Y, 20, 0.93, 0.81),
        (PAPER_X, PAPER_Y, 30, 0.93, 0.83),
        ("EWZ EWW ECH EPU", "EPHE THD EIDO INDA", "SPY IWM EFA EEM FXI", 0.39, 0.05),
        ("QQQ XLK", "EWT EWY", "SPY IWM EFA FXI XLE", 0.53, 0.15),
        ("XLE XLI", "EWC EWA EWZ", "SPY QQQ EFA EEM EWJ", 0.60, 0.15),
        ("EWG EWQ EWI EWP", "EPHE THD EIDO EWS", "SPY EWU EEM EWJ EWA", 0.53, 0.05),
    ],
)
def test_default_readings_of_etfs(etf_returns, x, y, z, marginal, partial):
    z = etf_returns.iloc[:, 8 : 8 + z] if isinstance(z, int) else etf_returns[z.split()]
    analysis = analyze(etf_returns[x.split()], etf_returns[y.split()], z, pca_rank=5)
    finest = analysis.summary().iloc[0]
    # The figures come from a separate prototype of the estimator, not from the same formulas.
    assert finest["marginal"] == pytest.approx(marginal, abs=0.05)
    assert finest["partial"] == pytest.approx(partial, abs=0.05)
    assert analysis.notes == ()

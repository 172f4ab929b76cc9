import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from .markets import fund_prices

SHARED = Path(__file__).resolve().parents[2] / "shared"


def missing(reason):
    """Skip for want of something outside the project; in CI that is a failure."""
    if os.environ.get("PWCC_REQUIRE_ALL_TESTS"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(autouse=True)
def isolated(tmp_path, monkeypatch):
    """No test reaches the network or the user's own cache."""
    monkeypatch.setenv("PWCC_OFFLINE", "1")
    monkeypatch.setenv("PWCC_CACHE_DIR", str(tmp_path / "cache"))


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        missing("../shared is absent; its vendor data and R outputs cannot be redistributed")
    return SHARED


@pytest.fixture(scope="session")
def etf_history(shared):
    prices = pd.read_csv(shared / "data" / "etf_prices.csv", index_col=0, parse_dates=True)
    return np.log(prices).diff().iloc[1:]


@pytest.fixture(scope="session")
def etf_returns(etf_history):
    """The paper's sample: 1,024 log returns of its 38 ETFs."""
    return etf_history.loc["2022-03-04":"2026-04-02"]


@pytest.fixture(scope="session")
def funds_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("data") / "funds.csv"
    fund_prices().to_csv(path)
    return path

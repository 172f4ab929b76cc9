import numpy as np
import pandas as pd
import pytest

from .helpers import assert_reads_as, make_prices, make_returns, noted, question, read

RETURNS = make_returns(days=120)
PERCENT = (RETURNS * 100).round(3)
PRICES = make_prices(["CCC", "DDD"], days=120)


def test_fractions_are_taken_as_simple_returns_and_say_so():
    table = read(RETURNS.to_csv())
    assert table.kind == "simple_returns"
    assert noted(table, "not log returns")


def test_the_files_wording_marks_log_returns():
    assert read(RETURNS.to_csv(), name="log_returns.csv").kind == "log_returns"
    assert read(RETURNS.add_suffix("_logret").to_csv()).kind == "log_returns"
    assert read("Daily log returns\n" + RETURNS.to_csv()).kind == "log_returns"
    assert read(RETURNS.to_csv(), name="catalog_returns.csv").kind == "simple_returns"


def test_percent_signs_settle_the_units_and_values_stay_as_written():
    tiny = (RETURNS * 2).round(4)
    table = read(tiny.map("{}%".format).to_csv())
    assert table.kind == "percent_returns"
    assert_reads_as(table, tiny)


def test_percentages_with_a_risk_free_rate():
    assert read(PERCENT.assign(RF=0.016).to_csv()).kind == "percent_returns"
    assert read(PERCENT.assign(RF=0.0).to_csv()).kind == "percent_returns"


def test_monthly_fractions_are_not_percentages():
    assert read((make_returns(freq="ME") * 15).round(4).to_csv()).kind == "simple_returns"


def test_a_size_between_the_two_is_a_question():
    text = (RETURNS * 9).round(5).to_csv()
    assert {"simple_returns", "percent_returns"} <= set(question(text, "kind"))
    assert read(text, kind="log_returns").kind == "log_returns"


@pytest.mark.parametrize("level", [0.5, 100])
def test_prices_at_and_below_zero_are_kept(level):
    prices = make_prices(level=level)
    prices.iloc[[5, 6], 0] = [0, -37.63]
    table = read(prices.to_csv())
    assert table.kind == "prices"
    assert_reads_as(table, prices)


def test_a_spread_that_crosses_zero_is_a_level():
    spread = pd.DataFrame({"T10Y2Y": np.sin(np.arange(120) / 15).round(2)}, RETURNS.index)
    assert read(spread.to_csv()).kind == "levels"


def test_a_bank_called_rf_is_a_price():
    assert read(make_prices(["RF"], level=20).to_csv()).kind == "prices"


def test_yields_and_gross_returns_are_flagged():
    assert noted(read(make_prices(level=4).map("{}%".format).to_csv()), "as yields are")
    assert noted(read((RETURNS + 1).to_csv()), "gross returns")


def test_prices_beside_returns_each_keep_their_kind():
    table = read(PRICES.join(RETURNS).to_csv())
    assert list(table.kinds.values()) == ["prices"] * 2 + ["simple_returns"] * 2


def test_percentages_beside_fractions_need_their_signs():
    mixed = RETURNS.assign(BBB=PERCENT["BBB"].map("{}%".format))
    assert read(mixed.to_csv()).kinds == {"AAA": "simple_returns", "BBB": "percent_returns"}
    unsigned = read(RETURNS.assign(BBB=PERCENT["BBB"]).to_csv(), kind={"BBB": "percent_returns"})
    assert unsigned.kinds["AAA"] == "simple_returns"
    assert "percent_returns" in question(RETURNS.assign(BBB=PERCENT["BBB"]).to_csv(), "kind")


def test_a_series_own_price_beats_its_return():
    table = read(PRICES.join(PRICES.pct_change().add_suffix("_return")).to_csv())
    assert_reads_as(table, PRICES)


def test_a_stated_kind_wins_but_a_contradiction_is_noted():
    table = read(PRICES.to_csv(), kind="log_returns")
    assert table.kind == "log_returns"
    assert noted(table, "like prices: CCC and DDD")


def test_kinds_are_given_by_name_and_the_rest_are_guessed():
    text = PRICES.assign(EEE=PRICES["CCC"] * 2).to_csv()
    table = read(text, kind={"ccc": "levels", "elsewhere": "values"})
    assert table.kinds == {"CCC": "levels", "DDD": "prices", "EEE": "prices"}
    assert table.kind == "prices"
    assert [series.kind for series in table.to_series()] == ["levels", "prices", "prices"]
    assert read(text, **table.options).kinds == table.kinds

"""The Explore page, and the way from it to Analyse and back."""

import numpy as np
import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from pwcc_core import read_table, screen
from pwcc_core.data.sources.services import Sources

from ..markets import HOSTILE_NAMES, fund_prices, hostile_prices, rival_prices

CELL = """([x, y]) => {
  const plot = document.querySelector("#explore-matrix .js-plotly-plot");
  const {xaxis2: across, yaxis2: down} = plot._fullLayout, box = plot.getBoundingClientRect();
  return [box.x + across._offset + across.d2p(x), box.y + down._offset + down.d2p(y)];
}"""


def returns_of(prices):
    return np.log(prices).diff().iloc[-1024:]


def direct_link(visitor, x, y):
    drawn = visitor.trace("explore-matrix", "Direct links")
    return round(drawn["z"][drawn["y"].index(y)][drawn["x"].index(x)], 2)


def test_from_a_list_to_a_pair_and_back(site, visit):
    returns = returns_of(fund_prices())
    pairs = screen(returns, returns[["SPY", "EFA", "EEM"]])
    best, linked = pairs.iloc[0], (pairs["q_value"] <= 0.05).sum()
    analyst = visit(site + "?preset=paper-today")
    analyst.page.get_by_text("Explore", exact=True).click()
    analyst.becomes(lambda: direct_link(analyst, best.x, best.y), round(best.partial, 2))
    expect(analyst["#explore-finding h2"]).to_contain_text(f"{linked} of 595 pairs")
    expect(analyst["#explore-network-words"]).to_contain_text(f"{linked} link")
    expect(analyst["#explore-table-words"]).to_contain_text(f"{linked} linked")

    analyst.choose("explore-also", "All the other series")
    expect(analyst["#explore-finding h2"]).to_contain_text("all the other series")
    analyst.page.go_back()
    expect(analyst["#explore-also"]).to_have_value("Nothing more")
    analyst.becomes(lambda: direct_link(analyst, best.x, best.y), round(best.partial, 2))

    analyst.page.mouse.click(*analyst.page.evaluate(CELL, [best.y, best.x]))
    expect(analyst["#finding h2"]).to_contain_text(f"between {best.x} and {best.y}")
    assert analyst.parameter("z") == "SPY,EFA,EEM"
    analyst.open_tab("Role of Z")
    name = analyst["#rivals tbody tr"].first.inner_text().split()[0]
    analyst.press(f"Add {name} to Z")
    expect(analyst["#caption"]).to_contain_text("K = 4")
    expect(analyst["#rivals tbody"]).not_to_contain_text(name)
    assert analyst.parameter("z") == f"SPY,EFA,EEM,{name}"

    analyst.page.go_back()
    analyst.page.go_back()
    expect(analyst["#explore-table"]).to_be_visible()
    analyst.press("Unadjusted")
    expect(analyst["[aria-sort=descending]"]).to_have_text("Unadjusted")
    analyst.page.reload()
    expect(analyst["[aria-sort=descending]"]).to_have_text("Unadjusted")
    expect(analyst["#explore-list"]).to_have_value("The paper's 38 ETFs")


def test_a_rival_added_to_z_leaves_the_reading_that_its_row_promised(serve, visit, tmp_path):
    prices = rival_prices()
    # A link of their own, so that oil does not take all of it away.
    own = np.exp(0.006 * np.random.default_rng(2).standard_normal(len(prices)).cumsum())
    prices[["EWZ", "EWA"]] = prices[["EWZ", "EWA"]].mul(own, axis=0)
    prices.to_csv(tmp_path / "oil.csv")
    site = serve([read_table(tmp_path / "oil.csv")])
    analyst = visit(site + "?page=explore&remove=SPY&also=none")
    analyst.press("EWZ and EWA")
    analyst.open_tab("Role of Z")
    promised = analyst["#rivals tbody tr"].filter(has_text="USO").locator("td").nth(1).inner_text()
    assert 0.15 < float(promised) < 0.35
    # Oil takes less than half, so the card must say why the finding passes it over.
    expect(analyst["#finding"]).to_contain_text("None of 3 other series")
    expect(analyst["#rivals"]).to_contain_text("only if it takes half")
    analyst["#rivals"].get_by_text("Add USO to Z").click()
    expect(analyst["#finding h2"]).to_contain_text(f"direct link ({promised})")

    reader = visit(analyst.page.url)
    assert reader.parameter("z") == "SPY,USO"
    expect(reader["#finding h2"]).to_contain_text(f"direct link ({promised})")


def test_an_untidy_upload_with_odd_names_groups_and_the_median(site, visit):
    prices = hostile_prices().assign(YOUNG=fund_prices()["EWJ"].iloc[-400:])
    analyst = visit(site + "?page=explore")
    expect(analyst["#explore-table"]).to_be_visible()
    with analyst.page.expect_file_chooser() as chooser:
        analyst["#explore-upload"].click()
    file = {"name": "mine.csv", "mimeType": "text/csv", "buffer": prices.to_csv().encode()}
    chooser.value.set_files(file)
    analyst["#use-files"].click()
    expect(analyst["#explore-alerts"]).to_contain_text("YOUNG (starts on 2024-12-")
    expect(analyst["#explore-caption"]).to_contain_text("1,024 trading days · 6 series")
    saved = pd.read_excel(
        analyst.download(lambda: analyst.press("Download xlsx")).path(), engine="openpyxl"
    )
    assert {*saved["x"], *saved["y"]} == set(HOSTILE_NAMES)
    analyst.press("Put back YOUNG")
    expect(analyst["#explore-caption"]).to_contain_text("399 trading days · 7 series")

    groups = pd.Series(["<i>A</i>"] * 3 + ["B"] * 3, HOSTILE_NAMES).to_csv().encode()
    analyst["#explore-groups-upload input"].set_input_files(file | {"buffer": groups})
    analyst["#explore-by"].get_by_text("Groups").click()
    analyst.choose("explore-also", "The list's median")
    expect(analyst["#explore-finding h2"]).to_contain_text("1 pair of groups has")
    expect(analyst["#explore-finding h2"]).to_contain_text("median")
    analyst.press("<i>A</i> and B")
    expect(analyst["#caption"]).to_contain_text("399 trading days · K = 1")


def test_long_names_leave_the_tables_last_column_in_sight(serve, visit, tmp_path):
    prices = fund_prices().iloc[:, :6].add_suffix("_total_return_index_in_dollars")
    prices.to_csv(tmp_path / "long.csv")
    analyst = visit(serve([read_table(tmp_path / "long.csv")]) + "?page=explore")
    expect(analyst["#explore-table tbody tr"].first).to_contain_text("total_return")
    assert analyst["#explore-table .table"].evaluate("box => box.scrollWidth <= box.clientWidth")


def test_links_by_construction_can_be_hidden_and_the_link_remembers(site, visit):
    analyst = visit(site + "?page=explore&tickers=SPY,XLK,IWM&also=none&remove=EWT")
    rows = analyst["#explore-table tbody tr"]
    expect(rows).to_have_count(3)
    expect(rows.filter(has_text="†")).to_contain_text(["SPY and XLK"])
    analyst.press("Hide the links by construction")
    expect(rows).to_have_count(2)
    analyst.becomes(lambda: np.isnan(np.float64(direct_link(analyst, "SPY", "XLK"))), True)
    analyst.page.reload()
    expect(rows).to_have_count(2)
    analyst.press("Show the links by construction")
    expect(rows).to_have_count(3)
    assert analyst.parameter("hide") is None


def test_pasted_tickers_go_on_without_one_that_yahoo_lacks(yahoo_site, visit):
    analyst = visit(yahoo_site + "?page=explore&tickers=SPY,QQQ")
    expect(analyst["#explore-caption"]).to_contain_text("2 series")
    analyst["#explore-tickers"].fill("iwm xle\nNOPE, xlk")
    analyst.press("Screen these")
    expect(analyst["#explore-caption"]).to_contain_text("3 series")
    expect(analyst["#explore-alerts"]).to_contain_text("Left out NOPE")


@pytest.mark.parametrize(("theme", "width"), [("light", 1440), ("dark", 390)])
def test_with_no_network_the_simulated_list_is_accessible(serve, visit, theme, width):
    analyst = visit(serve(sources=Sources()) + "?page=explore", theme=theme, width=width)
    expect(analyst["#explore-alerts"]).to_contain_text("Real prices are out of reach")
    expect(analyst["#explore-table tbody tr"].first).to_contain_text("SIM:OAK and SIM:JADE")
    expect(analyst["#explore-network .scatterlayer .point"].first).to_be_attached()
    if width < 900:
        analyst.press("List and settings")
    violations = Axe().run(analyst.page).response["violations"]
    assert [(v["id"], node["html"]) for v in violations for node in v["nodes"]] == []
    assert analyst.page.evaluate("document.documentElement.scrollWidth") <= width

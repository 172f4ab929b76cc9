"""Choosing an analysis, and reading it."""

import time

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from pwcc_core import map_significance, read_table

from ..markets import BURST, X, Y, Z, expected, fund_prices

TODAY = "?preset=paper-today"


def test_tickers_k_and_rank_change_the_numbers_drawn(site, visit):
    analyst = visit(site + TODAY)
    analyst.sees(expected())
    analyst["#k"].fill("20")
    analyst.sees(expected(z=Z[:20], pca_rank=5))
    analyst["#pca_rank"].fill("3")
    analyst.sees(expected(z=Z[:20], pca_rank=3))
    analyst.press("Remove QQQ")
    analyst.add("y", "tur eido")
    x, y = ["SPY", "IWM", "XLK"], [*Y, "TUR", "EIDO"]
    analyst.sees(expected(x, y, Z[:20], pca_rank=3))
    expect(analyst["#caption"]).to_contain_text("funds.csv")
    expect(analyst["#caption"]).to_contain_text("1,024 trading days · K = 20, PCA rank 3")
    analyst.press("Swap X and Y")
    analyst.becomes(lambda: analyst.parameter("x"), ",".join(y))


def test_the_real_etfs_open_on_the_papers_analysis(serve, visit, shared):
    path = shared / "data" / "etf_prices.csv"
    analyst = visit(serve([read_table(path)]))
    prices = pd.read_csv(path, index_col=0, parse_dates=True)
    analyst.sees(expected(prices=prices, end="2026-04-02", method="adaptive", z_lags=0))
    expect(analyst["#caption"]).to_contain_text("2022-03-04 to 2026-04-02")


def test_presets_dates_and_advanced_options(site, visit):
    analyst = visit(site + TODAY)
    analyst.sees(expected())
    analyst.choose("preset", "US tech and Asian chip makers")
    groups = ["QQQ", "XLK"], ["EWT", "EWY"], ["SPY", "IWM", "EFA", "FXI", "XLE"]
    analyst.sees(expected(*groups, method="adaptive"))
    expect(analyst["#question"]).to_contain_text("Taiwan and Korea")
    expect(analyst[".group-y"].first).to_contain_text("South Korea")
    analyst.press("2Y")
    analyst.sees(expected(*groups, start="2024-07-01", method="adaptive"))
    expect(analyst["#preset"]).to_have_value("")
    analyst["#end"].fill("2026-03-31")
    analyst.press("Advanced")
    expect(analyst["#scales"]).to_be_visible()
    expect(analyst["#wavelet"]).to_be_hidden()
    analyst["#method"].get_by_text("The paper's").click()
    analyst.choose("wavelet", "db2")
    analyst.sees(
        expected(*groups, start="2024-07-01", end="2026-03-31", wavelet="db2", method="paper")
    )
    assert analyst.trace("maps", "Repaired")["x"]
    expect(analyst["#maps"]).to_contain_text("% repaired")
    expect(analyst["#test"]).to_be_hidden()


def test_an_old_link_keeps_fixed_windows_and_the_switch_is_written_into_new_ones(site, visit):
    analyst, groups = visit(site + "?x=IWM&y=XLE&z=EFA&half_width=70"), (["IWM"], ["XLE"], ["EFA"])
    analyst.sees(expected(*groups, half_width=70))
    analyst.becomes(lambda: analyst.parameter("method"), "calibrated")
    analyst["#method"].get_by_text("Adaptive").click()
    analyst.sees(expected(*groups, method="adaptive"))
    analyst.becomes(lambda: analyst.parameter("method"), "adaptive")
    expect(analyst["#method-words"]).to_contain_text("The data choose the windows")
    expect(analyst["#test"]).to_be_hidden()
    expect(analyst["#vectors-card"]).to_be_hidden()
    analyst.add("x", "QQQ")
    analyst.sees(expected(["IWM", "QQQ"], *groups[1:], method="adaptive"))
    # The adaptive map holds this mix level, so there are only flat lines to draw.
    expect(analyst["#vectors-card"]).to_have_attribute("hidden", "")
    analyst["#method"].get_by_text("Fixed windows").click()
    expect(analyst["#vectors-card"]).to_be_visible()
    expect(analyst["#vectors"]).to_contain_text("X loadings")
    expect(analyst["#vectors"]).not_to_contain_text("Y loadings")


def test_an_error_stands_by_its_control_and_the_last_result_stays(site, visit):
    analyst = visit(site + TODAY)
    analyst.sees(expected())
    analyst.add("y", "SPY")
    expect(analyst[".group-y .mantine-InputWrapper-error"]).to_contain_text(
        "SPY is in both X and Y"
    )
    expect(analyst["#alerts"]).to_contain_text("out of date")
    expect(analyst["#results"]).to_have_class("results stale")
    analyst.sees(expected())
    analyst["#y"].press("Backspace")
    expect(analyst["#results"]).to_have_class("results")
    expect(analyst[".mantine-InputWrapper-error"]).to_have_count(0)
    analyst.add("x", " ".join(f"T{n}" for n in range(25)))
    expect(analyst[".group-x .mantine-InputWrapper-error"]).to_contain_text("past the limit of 25")


def test_hover_click_and_zoom_are_shared_and_survive_a_change(site, visit):
    analyst, analysis = visit(site + TODAY), expected()
    analyst.sees(analysis)
    box = analyst["#maps .nsewdrag"].last.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    analyst.page.mouse.move(x, y)
    expect(analyst["#maps .hovertext"]).to_contain_text("8–16 trading days")
    hover = analyst["#maps .hovertext"].text_content()
    analyst.page.mouse.click(x, y)
    analyst.draws("curves", "Adjusted for Z", "y", analysis.partial.coherence[2])
    day = analysis.dates.get_loc(analyst.parameter("day"))
    assert f"{analysis.dates[day]:%d %b %Y}" in hover
    assert f"Unadjusted: {analysis.marginal.coherence[2, day]:.2f}" in hover
    assert f"Adjusted for Z: {analysis.partial.coherence[2, day]:.2f}" in hover

    whole = analyst.layout("maps", "xaxis.range")
    analyst.page.mouse.move(x - 200, y)
    analyst.page.mouse.down()
    analyst.page.mouse.move(x + 100, y, steps=4)
    analyst.page.mouse.up()
    expect(analyst["#reset-zoom"]).to_be_visible()
    first, last = analyst.parameter("zoom").split("_")

    def days(chart):
        return [str(end)[:10] for end in analyst.layout(chart, "xaxis.range")]

    analyst.becomes(lambda: days("curves"), [first, last])
    analyst.open_tab("Role of Z")
    analyst.page.evaluate("document.querySelector('#maps .js-plotly-plot').kept = true")
    analyst["#k"].fill("4")
    analyst.sees(expected(z=Z[:4]))
    analyst.becomes(lambda: days("difference"), [first, last])
    assert days("maps") == [first, last]
    assert (analyst.parameter("scale"), analyst.parameter("tab")) == ("3", "confounders")
    assert analyst.page.evaluate("document.querySelector('#maps .js-plotly-plot').kept")
    analyst.press("Reset zoom")
    analyst.becomes(lambda: analyst.layout("maps", "xaxis.range"), whole)

    assert analyst.layout("maps", "coloraxis.cmax") < 1
    analyst["#full"].click()
    analyst.becomes(lambda: analyst.layout("maps", "coloraxis.cmax"), 1)
    analyst["#fade"].click()
    expect(analyst["#maps"]).not_to_contain_text("Could be noise")


def test_the_tabs_show_the_numbers_behind_the_finding(site, visit):
    analyst, analysis = visit(site + TODAY + "&tab=confounders&day=2024-01-02"), expected()
    difference = analysis.marginal.coherence - analysis.partial.coherence
    analyst.draws("difference", "difference", "z", difference)
    expect(analyst["#comparison .legendtext"]).to_have_text(
        ["Unadjusted", "K = 5", "K = 10", "K = 20", "K = 30"]
    )
    analyst.open_tab("Drivers")
    expect(analyst["#influence .ytick"].first).to_contain_text("IWM")
    day = analysis.dates.get_loc("2024-01-02")
    analyst.draws("cell", "Y", "x", analysis.partial.y_weights[0, day] * analysis.y.std(ddof=0))
    analyst.open_tab("Data")
    expect(analyst["#data-facts"]).to_contain_text("No days were dropped")
    expect(analyst["#returns"]).to_contain_text(X[0])

    analyst.press("Which rank?")
    shares = np.linalg.eigvalsh(analysis.z.corr())[::-1] / 5
    analyst.draws("scree", "Own", "y", shares)
    analyst.press("Use rank 5")
    expect(analyst["#pca_rank"]).to_have_value("5")


def test_the_first_tab_is_drawn_however_it_is_reached(site, visit, monkeypatch):
    monkeypatch.setattr("components.work.workspace.verdict_effort", lambda outcome: float("inf"))
    analyst = visit(site + "?x=SPY&y=XLF&z=EFA,EEM&tab=data")
    readings = expected(["SPY"], ["XLF"], ["EFA", "EEM"]).partial.coherence[0]
    for background in ("#181c25", "#ffffff"):
        expect(analyst["#data-facts"]).to_contain_text("What went in")
        analyst.press("Switch between light and dark")
        analyst.open_tab("Over time")
        analyst.draws("curves", "Adjusted for Z", "y", readings)
        analyst.becomes(lambda: analyst.layout("curves", "paper_bgcolor"), background)
        expect(analyst["#hedge-words"]).to_contain_text("walk-forward")
        analyst.open_tab("Data")


def test_episodes_sort_and_zoom(site, visit):
    analyst = visit(site + TODAY + "&tab=episodes")
    cells = analyst["#episodes tbody tr"].first.locator("td")
    expect(cells.nth(5)).to_have_text("IWM")
    expect(cells.nth(6)).to_have_text("XLE")
    start, end = cells.nth(0).inner_text(), cells.nth(1).inner_text()
    assert start < f"{fund_prices().index[BURST][125]:%Y-%m-%d}" < end
    cells.nth(4).click()
    expect(analyst["#reset-zoom"]).to_be_visible()
    first, last = analyst.parameter("zoom").split("_")
    assert "2022-08" < first <= start < end <= last < "2025"

    def starts():
        return reader["#episodes tbody td:first-child"].all_inner_texts()

    reader = visit(site + "?preset=simulated&tab=episodes")
    expect(reader["#episodes tbody tr"]).to_have_count(2)
    in_order = starts()
    assert in_order == sorted(in_order)
    reader["#episodes th button"].first.click()
    reader.becomes(starts, in_order[::-1])


def test_the_whole_map_test_shows_progress_cancels_and_is_cached(site, visit, monkeypatch):
    runs = []

    def first_run_stalls(analysis, progress):
        runs.append(analysis)
        while len(runs) == 1:
            progress(7, 199)
            time.sleep(0.02)
        return map_significance(analysis, progress=progress)

    monkeypatch.setattr("components.work.workspace.map_significance", first_run_stalls)
    address = site + "?x=IWM,SPY&y=XLE,XLF&z=EFA,EEM,EZU,EWJ,FXI&scales=3"
    analyst = visit(address)
    expect(analyst["#maps"]).to_contain_text("pointwise test")
    analyst["#test"].click()
    expect(analyst["#test-label"]).to_contain_text("7 of 199")
    analyst["#test-cancel"].click()
    expect(analyst["#test-panel"]).to_be_hidden()
    analyst.page.wait_for_timeout(1000)  # Cancelling brings one more update, which it must outlast.
    expect(analyst["#alerts"]).to_contain_text("was cancelled")
    analyst["#test"].click()
    expect(analyst["#maps"]).to_contain_text("whole-map test")
    expect(analyst["#alerts"]).not_to_contain_text("was cancelled")
    test = map_significance(expected(["IWM", "SPY"], ["XLE", "XLF"], scales=3))
    expect(analyst["#caption"]).to_contain_text(f"whole-map test p = {test.p_value:.3f}")

    expect(visit(analyst.page.url)["#maps"]).to_contain_text("whole-map test")
    assert len(runs) == 2

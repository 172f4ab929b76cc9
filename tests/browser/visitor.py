"""One person at the page."""

import time
from urllib.parse import parse_qs, urlsplit

import numpy as np

PATIENCE = 30_000

# What Plotly has decoded and drawn, rather than what the server sent.
DRAWN = """id => {
  const plot = document.querySelector(`#${id} .js-plotly-plot`);
  const plain = (v) => v?.buffer || Array.isArray(v) ? Array.from(v, plain) : v;
  return (plot?._fullData ?? []).filter((trace) => trace.visible === true).map(
    ({type, name, x, y, z}) => ({type, name, x: plain(x), y: plain(y), z: plain(z)}));
}"""
LAYOUT = """([id, path]) => path.split(".").reduce(
  (node, key) => node?.[key], document.querySelector(`#${id} .js-plotly-plot`)?._fullLayout)"""


class Visitor:
    def __init__(self, browser, address, width=1440, theme="light"):
        context = browser.new_context(
            viewport={"width": width, "height": 900},
            color_scheme=theme,
            permissions=["clipboard-read", "clipboard-write"],
            reduced_motion="reduce",
        )
        self.page, self.faults = context.new_page(), []
        self._home = urlsplit(address).netloc
        self.page.set_default_timeout(PATIENCE)
        self.page.on("console", lambda line: line.type == "error" and self.faults.append(line.text))
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on(
            "dialog", lambda dialog: self.faults.append(dialog.message) or dialog.dismiss()
        )
        self.page.on("request", self._check_request)
        self.page.goto(address)

    def _check_request(self, request):
        address = urlsplit(request.url)
        if address.scheme in ("http", "https") and address.netloc != self._home:
            self.faults.append(f"outside request: {request.url}")

    def __getitem__(self, selector):
        return self.page.locator(selector)

    def eventually(self, check):
        """Wait until ``check`` stops failing, since the page updates in its own time."""
        deadline = time.monotonic() + PATIENCE / 1000
        while True:
            try:
                return check()
            except (AssertionError, KeyError, IndexError, TypeError, ValueError):
                if time.monotonic() > deadline:
                    raise
                self.page.wait_for_timeout(100)

    def traces(self, chart):
        return self.page.evaluate(DRAWN, chart)

    def trace(self, chart, name):
        return {trace["name"]: trace for trace in self.traces(chart)}[name]

    def layout(self, chart, path):
        return self.page.evaluate(LAYOUT, [chart, path])

    def becomes(self, read, value):
        def check():
            assert read() == value

        self.eventually(check)

    def draws(self, chart, name, axis, values):
        def check():
            drawn = np.array(self.trace(chart, name)[axis], dtype=float)
            # Figures travel in single precision.
            np.testing.assert_allclose(drawn, values, atol=1e-5)

        self.eventually(check)

    def sees(self, analysis):
        self.draws("maps", "marginal", "z", analysis.marginal.coherence)
        if analysis.partial is not None:
            self.draws("maps", "partial", "z", analysis.partial.coherence)

    def parameter(self, name):
        return parse_qs(urlsplit(self.page.evaluate("location.href")).query).get(name, [None])[0]

    def press(self, name):
        self.page.get_by_role("button", name=name).first.click()

    def open_tab(self, name):
        self.page.get_by_role("tab", name=name).click()

    def add(self, group, text):
        self[f"#{group}"].fill(text)
        self[f"#{group}"].press("Enter")

    def choose(self, control, option):
        self[f"#{control}"].click()
        self.page.get_by_role("option", name=option, exact=True).click()

    def upload(self, **files):
        """``prices_csv=text`` uploads prices.csv."""
        self["#upload input"].set_input_files(
            [
                {
                    "name": ".".join(key.rsplit("_", 1)),
                    "mimeType": "text/plain",
                    "buffer": text.encode(),
                }
                for key, text in files.items()
            ]
        )

    def download(self, act):
        with self.page.expect_download() as event:
            act()
        return event.value

    def export(self, item):
        self.press("Export")
        self.page.get_by_role("menuitem", name=item).click()

    def clipboard(self):
        return self.page.evaluate("navigator.clipboard.readText()")

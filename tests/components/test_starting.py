import re
from concurrent.futures import ThreadPoolExecutor, wait

import flask
import pytest

from components.server.starting import Gate

BROWSER = {"Accept": "text/html"}


def saying(words):
    return flask.Response(words)


@pytest.mark.parametrize("prefix", ["", "/tools/pwcc"])
def test_a_browser_gets_words_and_scripts_before_there_is_a_dashboard(monkeypatch, prefix):
    monkeypatch.setenv("PWCC_URL_PREFIX", prefix)
    client = Gate(loopback=True).application.test_client()
    page = client.get(f"{prefix}/?x=SPY", headers=BROWSER)
    assert "Starting the dashboard" in page.text
    assert "script-src 'self'" in page.headers["Content-Security-Policy"]
    linked = re.findall(rf'"({prefix}/_starting/[^"]+)"', page.text)
    assert [client.get(address).status_code for address in linked] == [200] * 3
    assert client.get("/", headers=BROWSER | {"Host": "evil.example"}).status_code == 400


def test_other_requests_wait_for_what_can_answer_them():
    gate = Gate(loopback=True)

    def text(path, **options):
        return gate.application.test_client().get(path, **options).text

    with ThreadPoolExecutor() as pool:
        health, script = pool.submit(text, "/health"), pool.submit(text, "/assets/1-base.js")
        gate.libraries.set_result(saying("libraries"))
        early = script.result(), wait([health], timeout=0.05).done
        gate.dashboard.set_result(saying("dashboard"))
    assert early == ("libraries", set())
    assert health.result() == text("/", headers=BROWSER) == "dashboard"

/* Turn the early page into the dashboard, in place, so that no library is loaded twice.
   The server holds each request here until it can answer. */
(async () => {
  const index = async (address) =>
    new DOMParser().parseFromString(await (await fetch(address)).text(), "text/html");

  const load = (tag, properties) =>
    new Promise((onload, onerror) => {
      const element = document.createElement(tag);
      document.head.append(Object.assign(element, properties, { onload, onerror }));
    });

  function loadLibraries(page) {
    const all = (selector) => [...page.querySelectorAll(selector)];
    return Promise.all([
      ...all("link[rel=stylesheet]").map(({ rel, href }) => load("link", { rel, href })),
      ...all("script[src]").map(({ src }) => load("script", { src, async: false })),
    ]);
  }

  /** Plotly's first drawing is several times slower than its next, so spend the wait on it. */
  async function rehearse() {
    const stage = document.body.appendChild(document.createElement("div"));
    stage.style.cssText = "position: fixed; visibility: hidden";
    await window.Plotly.newPlot(stage, [{ type: "heatmap", x: ["2020-01-01"], z: [[0]] }]);
    window.Plotly.purge(stage);
    stage.remove();
  }

  try {
    let ready = false;
    const dashboard = index(location.pathname).finally(() => (ready = true));
    await loadLibraries(await index(new URL("libraries", document.currentScript.src)));
    if (!ready) await rehearse();
    document.body.append((await dashboard).getElementById("_dash-config"));
    new window.DashRenderer();
  } catch {
    document.getElementById("splash-status").textContent =
      "pwcc did not start. The terminal that ran it says why.";
  }
})();

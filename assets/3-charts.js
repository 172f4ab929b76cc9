/* Drawing: the theme, the shared zoom, the chosen cell, and image downloads. */
(() => {
  const { pwcc } = window;
  const IMAGE_WIDTH = 1100;
  const TEXT_LINE = 15;
  const figures = new Map(); // Each chart's latest, as it came.
  let view = {};

  const isoDay = (value) =>
    typeof value === "number" ? new Date(value).toISOString().slice(0, 10) : value.slice(0, 10);

  /** A date or a row's number on an axis, or NaN if the axis is of the other sort. */
  const position = (value, dated) => (/^\d+$/.test(value) === dated ? NaN : dated ? Date.parse(value) : Number(value));

  const place = (value) => (pwcc.shown.end ? isoDay(value) : Math.max(0, Math.round(value)));

  function selection({ span, rows = [] }, scale, day, dated) {
    const line = { color: pwcc.constants.cursor, width: 1.5 };
    const markers = (scale ? rows : []).map((yref) => ({
      type: "rect",
      xref: "paper",
      xsizemode: "pixel",
      xanchor: 0,
      x0: -4,
      x1: -1,
      yref,
      y0: scale - 0.5,
      y1: Number(scale) + 0.5,
      fillcolor: pwcc.constants.cursor,
      line: { width: 0 },
    }));
    // The chosen day serves only the mix of series, and one series a side has none.
    const inside = day && !pwcc.shown?.onePair && position(day, dated) >= span[0] && position(day, dated) <= span[1];
    const cursor = { type: "line", x0: day, x1: day, yref: "paper", y0: 0, y1: 1, line };
    return inside ? [...markers, cursor] : markers;
  }

  function visibleRange(span, zoom, dated) {
    if (!zoom) return [...span];
    const [from, to] = zoom.map((end) => position(end, dated));
    const range = [Math.max(from, span[0]), Math.min(to, span[1])];
    return range[0] < range[1] ? range : [...span];
  }

  /** A stored figure as it is to be drawn, in a theme and under whatever else of the view is given. */
  pwcc.dressed = (figure, { theme, zoom, scale, day, row, markers, full, fade }) => {
    // Plotly writes into what it is given, and the stored figure must stay as it came.
    const layout = structuredClone(figure.layout);
    const data = figure.data.map((trace) => ({ ...trace }));
    layout.template = pwcc.constants.templates[theme ?? "light"];
    // On a touch screen, dragging has to scroll the page.
    if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false;
    if (layout.meta?.span) {
      const dated = layout.xaxis.type === "date";
      layout.xaxis.range = visibleRange(layout.meta.span, zoom, dated);
      layout.shapes = [...(layout.shapes ?? []), ...selection(layout.meta, scale, dated ? day : row, dated)];
      for (const [part, marks] of Object.entries(structuredClone(markers?.[layout.xaxis.type] ?? {}))) {
        layout[part] = [...(layout[part] ?? []), ...marks];
      }
      for (const shape of layout.shapes.filter(({ name }) => name === "fade")) {
        shape.fillcolor = pwcc.constants.fades[theme ?? "light"];
      }
    }
    if (layout.meta?.readings) {
      if (full) Object.assign(layout.coloraxis, { cmin: 0, cmax: 1 });
      for (const trace of data.filter(({ meta }) => meta === "fade")) {
        Object.assign(trace, { visible: fade, fillcolor: pwcc.constants.fades[theme ?? "light"] });
      }
    }
    return { data, layout };
  };

  function show(name, figure) {
    // The lessons have days of their own.
    const drawn = pwcc.dressed(figure, name.startsWith("lesson") ? { theme: view.theme } : view);
    window.dash_clientside.set_props(name, { figure: drawn, style: { height: drawn.layout.height } });
  }

  Object.assign(window.dash_clientside.pwcc, {
    draw(figure) {
      if (!figure) return;
      const name = pwcc.triggers()[0].replace("-figure.data", "");
      figures.set(name, figure);
      show(name, figure);
    },

    redraw(theme, zoom, scale, day, row, markers, full, fade) {
      const before = view;
      view = { theme, zoom, scale, day, row, markers, full, fade };
      const changed = (...parts) => parts.some((part) => !pwcc.same(view[part], before[part]));
      for (const [name, figure] of figures) {
        const { span, readings } = figure.layout.meta ?? {};
        const stale =
          changed("theme") ||
          (span && changed("zoom", "scale", "day", "row", "markers")) ||
          (readings && changed("full", "fade"));
        if (stale) show(name, figure);
      }
    },

    zoomed() {
      for (const { value: change } of window.dash_clientside.callback_context.triggered) {
        const ends = [change?.["xaxis.range[0]"], change?.["xaxis.range[1]"]];
        if (change?.["xaxis.autorange"]) pwcc.set({ "zoom.data": null });
        else if (ends[0] && ends[1]) pwcc.set({ "zoom.data": ends.map(place) });
      }
    },

    draggedPeriod(change) {
      const [start, end] = [change?.["xaxis.range[0]"], change?.["xaxis.range[1]"]];
      if (!start || !end) return;
      pwcc.set({ "period-start.value": String(place(start)), "period-end.value": String(place(end)) });
    },

    chooseLag(click) {
      // Cleared, so that the same lag can be clicked again later.
      if (click?.points?.[0]) pwcc.set({ "lag.value": click.points[0].x, "lags.clickData": null });
    },

    clicked() {
      const [{ prop_id: id, value: click }] = window.dash_clientside.callback_context.triggered;
      const [point, figure] = [click?.points?.[0], figures.get(id.replace(".clickData", ""))];
      if (!point) return;
      pwcc.set({ [pwcc.shown.end ? "day.value" : "row.value"]: place(point.x) });
      if (figure.layout.meta.rows) pwcc.set({ "scale.value": String(point.y) });
    },
  });

  const asLabel = (text) =>
    text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

  /** The chart as drawn, under its title and the record of where it came from. */
  pwcc.downloadImage = (card, format) => {
    const plot = card.querySelector(".js-plotly-plot");
    if (!plot?.data) return;
    const name = card.dataset.chart;
    const facts = name.startsWith("lesson")
      ? [document.getElementById("lesson-caption").textContent]
      : pwcc.shown.provenance.map((fact) => (fact.length > 300 ? `${fact.slice(0, 300)}…` : fact));
    const lines = facts.join(" · ").match(/.{1,160}(\s|$)|.{160}/gs).map(asLabel);
    const extra = 44 + TEXT_LINE * lines.length;
    const layout = structuredClone(plot.layout);
    layout.margin = { ...layout.margin, t: layout.margin.t + extra };
    if (layout.legend.yref === "container") Object.assign(layout.legend, { y: 0, yanchor: "bottom" });
    layout.title = {
      text: `<b>${card.querySelector("h2").textContent}</b>`,
      subtitle: { text: lines.join("<br>"), font: { size: 11 } },
      font: { size: 15 },
      x: 0.01,
      y: 1,
      yanchor: "top",
      pad: { t: 22 },
    };
    const size = { width: IMAGE_WIDTH, height: plot.offsetHeight + extra };
    const options = { format, ...size, scale: format === "png" ? 2 : 1, filename: `pwcc-${name}` };
    window.Plotly.downloadImage({ data: plot.data, layout }, options);
  };
})();

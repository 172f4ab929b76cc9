/* What the other scripts share. Dash loads them in the order of their names. */
window.dash_clientside = window.dash_clientside || {};
window.dash_clientside.pwcc = {};

window.pwcc = {
  constants: null, // From the server, once the page has started.
  shown: null, // The last good result's record.

  /** Set {"id.property": value} pairs. */
  set(changes) {
    for (const [name, value] of Object.entries(changes)) {
      const [id, property] = name.split(".");
      window.dash_clientside.set_props(id, { [property]: value });
    }
  },

  /** Like set, but only what differs from its last call, since every change costs a render. */
  show(changes) {
    const last = (this.lastShown ??= {});
    for (const [name, value] of Object.entries(changes)) {
      if (!this.same(last[name] ?? null, value)) this.set({ [name]: (last[name] = value) });
    }
  },

  same: (a, b) => JSON.stringify(a) === JSON.stringify(b),

  unchanged: () => window.dash_clientside.no_update,

  triggers: () => window.dash_clientside.callback_context.triggered.map((each) => each.prop_id),

  toast(words) {
    this.set({ "toast.children": words });
    clearTimeout(this.toastTimer);
    this.toastTimer = setTimeout(() => this.set({ "toast.children": null }), 2500);
  },

  async copy(text, subject) {
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      // Plain HTTP on a classroom network has no clipboard API.
      const area = Object.assign(document.createElement("textarea"), { value: text });
      const focused = document.activeElement;
      (focused.closest("[role=dialog]") ?? document.body).append(area);
      area.select();
      const copied = document.execCommand("copy");
      area.remove();
      focused.focus();
      if (!copied) return this.toast(`${subject} could not be copied. Select it and copy it.`);
    }
    this.toast(`${subject} copied`);
  },
};

/* Dash draws a control that mounts late, in a fold or a tab, with the props that it first had. Any
   change makes it read the current ones. */
(() => {
  const LATE = ".mantine-Accordion-panel, [role=tabpanel], main > :not(#analysis-page)";
  const CONTROLS = "input[id], .field [id], .chip[id], .chips[id], .stack[id]";
  let mounts = 0;

  /** Mantine gives ids of its own to the parts of a control, and Dash throws on those. */
  function isDashs(id) {
    try {
      return Boolean(window.dash_component_api.getLayout(id));
    } catch {
      return false;
    }
  }

  new MutationObserver((records) => {
    for (const { target, addedNodes } of records) {
      if (target.closest(".js-plotly-plot") || !window.pwcc.constants) continue;
      for (const control of [...addedNodes].flatMap((node) => [...(node.querySelectorAll?.(CONTROLS) ?? [])])) {
        if (control.closest(LATE) && isDashs(control.id)) {
          window.dash_clientside.set_props(control.id, { "data-mount": ++mounts });
        }
      }
    }
  }).observe(document.documentElement, { childList: true, subtree: true });
})();

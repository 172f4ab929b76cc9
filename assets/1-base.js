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

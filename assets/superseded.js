/* Drop requests that a newer one replaces. Dash would send them all, and ignore their replies. */
(() => {
  const PATIENCE_MILLISECONDS = 2000; // A slow request holds up the next for no longer than this.
  const LARGEST_BODY = 1e6; // Larger ones carry uploads, and would be slow to parse.
  const send = window.fetch.bind(window);
  const lanes = new Map();

  /** Requests for the same outputs, for the same reason, share a lane. */
  function laneOf(address, body) {
    if (!`${address}`.includes("_dash-update-component") || body.length > LARGEST_BODY) return null;
    const { output, outputs, changedPropIds } = JSON.parse(body);
    if (!outputs?.length) return null;
    const key = `${output} ${changedPropIds}`;
    if (!lanes.has(key)) lanes.set(key, { turns: 0, free: null });
    return lanes.get(key);
  }

  window.fetch = async (address, options) => {
    const lane = laneOf(address, options?.body ?? "{}");
    if (!lane) return send(address, options);
    const turn = ++lane.turns;
    await lane.free;
    if (turn !== lane.turns) return new Response(null, { status: 204 }); // To Dash, "no change".
    const reply = send(address, options);
    lane.free = new Promise((resolve) => {
      reply.then(resolve, resolve);
      setTimeout(resolve, PATIENCE_MILLISECONDS);
    });
    return reply;
  };
})();

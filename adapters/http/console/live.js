// The live level on each index's card.

import { messages, pause } from "./api.js";
import { fill, h } from "./dom.js";
import { level, moment } from "./format.js";

const STALLED_SECONDS = 60;
const RETRY_SECONDS = 3;

function show(slot, live) {
  const silence = (new Date(live.calculated_at) - new Date(live.last_input_at)) / 1000;
  const state = !live.last_input_at ? "waiting" : silence > STALLED_SECONDS ? "stalled" : "running";
  slot.dataset.state = state;
  if (state === "waiting") return fill(slot, "No live prices yet");
  slot.title = `Indicative level for ${live.date}; last input ${moment(live.last_input_at)}`;
  const time = moment(live.last_input_at).slice(11, 19);
  fill(slot, h("strong", {}, level(live.level)), state === "stalled" ? ` stalled ${time}` : ` indicative ${time}`);
}

/** `slots` maps an index to its element. */
export async function followLiveLevels(slots, signal) {
  while (!signal.aborted) {
    // A browser allows six connections to one server, so a hidden tab gives up its stream.
    const shown = new AbortController();
    document.addEventListener("visibilitychange", () => shown.abort(), { signal: shown.signal });
    try {
      if (!document.hidden) {
        for await (const live of messages("live/levels/stream", AbortSignal.any([signal, shown.signal]))) {
          if (slots.has(live.index)) show(slots.get(live.index), live);
        }
      }
    } catch {
      // Said below, as for a stream that ends.
    }
    shown.abort();
    for (const slot of slots.values()) fill(slot, "Not connected").dataset.state = "stalled";
    await pause(RETRY_SECONDS);
  }
}

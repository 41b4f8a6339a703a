// The live level on each index's card.

import { messages, pause } from "../base/api.js";
import { fill, h } from "../base/dom.js";
import { level, moment } from "../base/format.js";
import { phrase, t } from "../base/language.js";

const STALLED_SECONDS = 60;
const RETRY_SECONDS = 3;

function show(slot, live) {
  const silence = (new Date(live.calculated_at) - new Date(live.last_input_at)) / 1000;
  const state = !live.last_input_at ? "waiting" : silence > STALLED_SECONDS ? "stalled" : "running";
  slot.dataset.state = state;
  if (state === "waiting") return fill(slot, t("No live prices yet"));
  slot.title = t("Indicative level for {day}; last input {time}", { day: live.date, time: moment(live.last_input_at) });
  const values = { level: h("strong", {}, level(live.level)), time: moment(live.last_input_at).slice(11, 19) };
  fill(
    slot,
    state === "stalled" ? phrase("{level} stalled {time}", values) : phrase("{level} indicative {time}", values),
  );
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
    for (const slot of slots.values()) fill(slot, t("Not connected")).dataset.state = "stalled";
    await pause(RETRY_SECONDS);
  }
}

// The one way that the console writes: a dry run, shown in full, and then that very request.

import { send } from "../base/api.js";
import { fill, form, h } from "../base/dom.js";
import { t } from "../base/language.js";
import { refresh } from "../base/route.js";
import * as ui from "../parts/parts.js";
import { report } from "../parts/report.js";
import { news, receiptView } from "./receipt.js";

const LOG_HAS_MOVED = 412;
const TRIES = 3;
const PLACES_IN_THE_LOG = ["position", "hash", "action"];

const receiptOf = (answer) => ("events" in answer ? answer : answer.receipt);
const substance = (answer) =>
  JSON.stringify(answer, (key, value) => (PLACES_IN_THE_LOG.includes(key) ? undefined : value));

/** An import may have a reason of its own, and one parameter carries both. */
const accepting = ({ query }, reason) =>
  reason && { accept_doubts: true, reason: [query?.reason, reason].filter(Boolean).join(" / ") };

// Accepting in the dry run spares it the advice about the command line's flag. The doubts are listed all the same.
export const tryOut = (request) => send(request, { dry_run: true, ...accepting(request, "dry run") });

/**
 * Record only what was seen. If someone else has written meanwhile, try it again: where the outcome is the
 * same it goes ahead, and otherwise the new outcome is given back for a fresh look.
 */
async function recordAsSeen(request, seen, reason) {
  for (let tried = seen, left = TRIES; ;) {
    try {
      return { done: await send(request, { ...accepting(request, reason), if_position: receiptOf(tried).position }) };
    } catch (error) {
      if (error.status !== LOG_HAS_MOVED) throw error;
    }
    tried = await tryOut(request);
    if (!--left || substance(tried) !== substance(seen)) return { changed: tried };
  }
}

export function answerView(answer, before) {
  const receipt = receiptOf(answer);
  return [
    receipt !== answer && report({ ...answer, warnings: receipt ? [] : answer.warnings }, "result"),
    receipt && receiptView(receipt, before),
  ];
}

/**
 * `label` is the button's. `before` has the last published levels. `onProblem` hears of each refusal, and of
 * its end. Doubts must be accepted with a reason, unless `mayPassDoubts`.
 */
export function recording({ label, before, onProblem = () => {}, mayPassDoubts = false }) {
  const element = h("div", { class: "preview", "aria-live": "polite" });
  let turn = 0; // an answer to anything but the last question is dropped

  function clear() {
    turn += 1;
    fill(element);
  }

  function confirmation(request, answer) {
    const reason =
      receiptOf(answer).doubts.length > 0 &&
      h("input", { required: !mayPassDoubts && "", pattern: ".*\\S.*", autocomplete: "off" });
    const [button, outcome] = [h("button", { class: "primary" }, label), h("div")];
    async function record() {
      button.disabled = true;
      try {
        const { done, changed } = await recordAsSeen(request, answer, reason ? reason.value.trim() : null);
        if (done) return refresh(news(receiptOf(done)));
        draw(
          request,
          changed,
          ui.problemNote({
            message: t("The ledger changed while you were looking, so nothing was recorded. This is the new outcome."),
          }),
        );
      } catch (error) {
        const remedy = error.isUnanswered
          ? t("It may have been recorded. Look in the journal before you send it again.")
          : error.remedy;
        fill(outcome, ui.problemNote({ ...error, message: error.message, remedy }));
        button.disabled = false;
        onProblem(error);
      }
    }
    const asked =
      reason &&
      h("label", { class: "field" }, h("span", {}, t("To accept these doubts, say how you checked them")), reason);
    return form(record, { class: "confirmation" }, asked, outcome, h("div", { class: "actions" }, button));
  }

  function draw(request, answer, remark) {
    fill(element, remark, answerView(answer, before), receiptOf(answer)?.events > 0 && confirmation(request, answer));
  }

  /** A request that `records` nothing is only shown. */
  async function preview(request, { records = true } = {}) {
    const mine = ++turn;
    fill(element, ui.note(t("Checking…")));
    try {
      const answer = await (records ? tryOut(request) : send(request));
      if (mine !== turn) return;
      onProblem(null);
      const isHeldBack = records && !receiptOf(answer);
      draw(request, answer, isHeldBack && ui.problemNote({ message: t("This cannot be recorded as it stands.") }));
      return answer;
    } catch (error) {
      if (mine !== turn) return;
      fill(element, ui.problemNote(error));
      onProblem(error);
    }
  }

  return { element, preview, clear };
}

export const recordLabel = (status) => (status.four_eyes ? t("Propose") : t("Record"));

/** A form and its dry run. Any edit takes the dry run away, so what is recorded is what was last seen. */
export function checkedForm(fields, requestOf, options) {
  const { element, preview, clear } = recording({ onProblem: fields.mark, ...options });
  async function check() {
    if (await preview(requestOf(fields.read()))) element.scrollIntoView({ block: "nearest" });
  }
  const button = h("button", {}, t("Preview"));
  const entry = form(check, { oninput: clear }, fields.element, h("div", { class: "actions" }, button));
  return { element: [entry, element], preview: () => preview(requestOf(fields.read())) };
}

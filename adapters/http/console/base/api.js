// Every request that the console makes. The token goes in a header, so no other site can make a browser send it.

import { t } from "./language.js";
import { queryOf } from "./route.js";

const TOKEN = "kijun-token";

export class Problem extends Error {
  constructor(body) {
    super(body.detail);
    Object.assign(this, body);
  }
}

/** Kept for this tab only, and sent to this service only. */
export const keepToken = (secret) => sessionStorage.setItem(TOKEN, secret);
export const forgetToken = () => sessionStorage.removeItem(TOKEN);

let lang;

/** From now on the service's own sentences come in this language. */
export const askFor = (language) => (lang = language);

const address = (path, parameters) => `v1/${path}?${queryOf({ ...parameters, lang })}`;

/** Whether the same request may well succeed in a moment. */
export const isPassing = (error) => [429, 502, 503, 504].includes(error.status);

const outOfReach = (status) => ({ status, detail: t("The service is out of reach."), isUnanswered: true });

export async function fetched(path, { token = sessionStorage.getItem(TOKEN), headers, ...options } = {}) {
  const sent = { ...headers, ...(token && { Authorization: `Bearer ${token}` }) };
  const response = await fetch(path, { ...options, headers: sent }).catch((error) => {
    throw options.signal?.aborted ? error : new Problem(outOfReach(503));
  });
  if (response.status === 401 && token === sessionStorage.getItem(TOKEN)) forgetToken();
  // A proxy's own errors are not JSON.
  if (!response.ok) throw new Problem(await response.json().catch(() => outOfReach(response.status)));
  return response;
}

/** The owner and roles of a token: by default, of the one that is kept. */
export const whoIs = async (options) => (await fetched("v1/me", options)).json();

/** A path with its variable parts escaped, as in at`indices/${index}/constituents`. */
export const at = (fixed, ...parts) => String.raw(fixed, ...parts.map(encodeURIComponent));

/** The ledger at one position, so that the parts of a screen agree with each other. */
export class Reader {
  constructor(asOf, signal) {
    Object.assign(this, { asOf, signal });
  }

  /** The ledger as it was at an earlier position. */
  at(position) {
    return new Reader(position, this.signal);
  }

  response(path, parameters = {}) {
    return fetched(address(path, { ...parameters, as_of: this.asOf }), { signal: this.signal });
  }

  async one(path, parameters) {
    return (await this.response(path, parameters)).json();
  }

  async all(path, parameters = {}) {
    const rows = [];
    for (let page = { next: true }; page.next;) {
      page = await this.one(path, { ...parameters, offset: rows.length });
      rows.push(...page.items);
    }
    return rows;
  }
}

/** A request is a path, a query, and a body that is either a form of files or a value for JSON. */
export async function send({ path, query, body = {} }, more = {}) {
  const content =
    body instanceof FormData
      ? { body }
      : { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } };
  return (await fetched(address(path, { ...query, ...more }), { method: "POST", ...content })).json();
}

/** Server-sent events by fetch, because EventSource cannot send a token. */
export async function* messages(path, signal) {
  const text = (await fetched(`v1/${path}`, { signal })).body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = "", part; !(part = await text.read()).done;) {
    const lines = (rest + part.value).split("\n");
    rest = lines.pop();
    yield* lines.filter((line) => line.startsWith("data: ")).map((line) => JSON.parse(line.slice(6)));
  }
}

export const pause = (seconds) => new Promise((resume) => setTimeout(resume, seconds * 1000));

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

/** Whether the same request may well succeed in a moment. */
export const isPassing = (error) => [429, 502, 503, 504].includes(error.status);

const outOfReach = (status) => ({ status, detail: "the service is out of reach" });

async function fetched(path, signal) {
  const token = sessionStorage.getItem(TOKEN);
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  const response = await fetch(path, { signal, headers }).catch((error) => {
    throw signal.aborted ? error : new Problem(outOfReach(503));
  });
  if (response.status === 401) sessionStorage.removeItem(TOKEN);
  // A proxy's own errors are not JSON.
  if (!response.ok) throw new Problem(await response.json().catch(() => outOfReach(response.status)));
  return response;
}

/** The ledger at one position, so that the parts of a screen agree with each other. */
export class Reader {
  constructor(asOf, signal) {
    Object.assign(this, { asOf, signal });
  }

  async one(path, parameters = {}) {
    return (await fetched(`v1/${path}?${queryOf({ ...parameters, as_of: this.asOf })}`, this.signal)).json();
  }

  async all(path, parameters = {}) {
    const rows = [];
    for (let page = { next: true }; page.next; ) {
      page = await this.one(path, { ...parameters, offset: rows.length });
      rows.push(...page.items);
    }
    return rows;
  }
}

/** Server-sent events by fetch, because EventSource cannot send a token. */
export async function* messages(path, signal) {
  const text = (await fetched(`v1/${path}`, signal)).body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = "", part; !(part = await text.read()).done; ) {
    const lines = (rest + part.value).split("\n");
    rest = lines.pop();
    yield* lines.filter((line) => line.startsWith("data: ")).map((line) => JSON.parse(line.slice(6)));
  }
}

export const pause = (seconds) => new Promise((resume) => setTimeout(resume, seconds * 1000));

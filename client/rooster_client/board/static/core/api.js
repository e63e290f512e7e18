// Requests to the board, which passes the protocol's messages on to the daemon.

import { language, tr } from "./language.js";

/** An error whose message is fit to show. */
export class Failure extends Error {
  constructor(code, message) {
    super(message);
    this.code = code;
  }
}

export async function request(address, options) {
  let response, text;
  try {
    response = await fetch(address, options);
    text = await response.text();
  } catch {
    throw new Failure("board_down", tr("The board cannot be reached."));
  }
  if (!response.headers.get("Content-Type")?.startsWith("application/json")) throw foreignRefusal(response, text);
  const reply = JSON.parse(text);
  if (reply.ok === false) throw new Failure(reply.error.code, reply.error.message);
  return reply;
}

/** An answer that is not in the protocol's shape comes from a proxy, or from the board's guard. */
function foreignRefusal({ status, statusText, headers, redirected }, text) {
  const answer = `${status} ${statusText}`.trim();
  if (status === 413) {
    return new Failure("too_large", tr("The web server in front of the board refuses an upload of this size ({answer}). Ask whoever runs it to raise its limit: in nginx, client_max_body_size.", { answer }));
  }
  if (status === 401 || redirected) return new Failure("signed_out", tr("You are no longer signed in."));
  if (status === 502 || status === 503) return new Failure("board_down", tr("The board cannot be reached."));
  if (status === 403 && headers.get("Content-Type")?.startsWith("text/plain")) return new Failure("refused", text);
  return new Failure("proxy", tr("The web server answered “{answer}”.", { answer }));
}

// No request stays open for long, since a proxy would cut it off. A long search is asked for again by its ticket.
const BRIEFLY = { Prefer: "respond-async, wait=20" };

async function exchange(message) {
  const headers = { ...BRIEFLY, "Content-Type": "application/json" };
  let reply = await request("/api/call", { method: "POST", headers, body: JSON.stringify(message) });
  while (reply.ticket) reply = await request(`/api/call/${reply.ticket}`, { headers: BRIEFLY });
  return reply;
}

const CANCEL_AGAIN_MILLISECONDS = 300;
const awaited = new Map(); // by id, the replies that have not come yet

export function call(op, fields = {}) {
  const reply = exchange({ v: 1, op, language, ...fields }).finally(() => awaited.delete(fields.id));
  if (fields.id) awaited.set(fields.id, reply);
  return reply;
}

/** Names a request, so that it can be cancelled. */
export const newId = () => `board-${Math.random().toString(36).slice(2)}`;

/** Said until the reply comes, because it can overtake the request. That may just have ended, so a refusal means nothing. */
export async function cancel(id) {
  const reply = awaited.get(id);
  while (reply && awaited.get(id) === reply) {
    await call("cancel", { target: id }).catch(() => {});
    await new Promise((resolve) => setTimeout(resolve, CANCEL_AGAIN_MILLISECONDS));
  }
}

/** Run `step` for ever, with a pause after each run. A hidden tab's timers are slow, so showing it runs one. */
export function repeat(step, milliseconds) {
  let timer = null;
  async function run() {
    clearTimeout(timer);
    timer = null;
    try {
      await step();
    } finally {
      timer = setTimeout(run, milliseconds);
    }
  }
  document.addEventListener("visibilitychange", () => timer !== null && !document.hidden && run());
  run();
}

/** Wrap a loader so that only its newest call reaches `keep`, whatever order the replies come in. */
export function newest(load, keep) {
  let calls = 0;
  return async () => {
    const mine = ++calls;
    try {
      const result = await load();
      if (mine === calls) keep(result);
    } catch (error) {
      if (mine === calls) throw error;
    }
  };
}

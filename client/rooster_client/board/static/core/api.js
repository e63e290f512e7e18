// Requests to the board, which passes the protocol's messages on to the daemon.

/** An error whose message is fit to show. */
export class Failure extends Error {
  constructor(code, message) {
    super(message);
    this.code = code;
  }
}

export async function request(address, options) {
  let reply;
  try {
    reply = await (await fetch(address, options)).json();
  } catch {
    throw new Failure("board_down", "The board cannot be reached.");
  }
  if (reply.ok === false) throw new Failure(reply.error.code, reply.error.message);
  return reply;
}

export function call(op, fields = {}) {
  return request("/api/call", {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ v: 1, op, ...fields }),
  });
}

/** Names a request, so that it can be cancelled. */
export const newId = () => `board-${Math.random().toString(36).slice(2)}`;

/** It may just have ended, so a refusal means nothing. */
export const cancel = (id) => id && call("cancel", { target: id }).catch(() => {});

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

// Keeps the page in step with the daemon: notices new revisions, an outage, and the end of one.

import { Failure, repeat, request } from "./api.js";
import { redraw } from "./dom.js";
import { readSchool, school } from "./known.js";

export const connection = { trouble: null };

const listeners = [];

/** `listener(events, recovered)` runs when the record has moved on, or the daemon is back. */
export const onNews = (listener) => listeners.push(listener);

const summary = (status) => JSON.stringify([status?.revision, status?.school, status?.today, status?.activity, status?.warnings]);

async function check() {
  const before = school.status;
  // The board's status can be a second older than the history that was read with it.
  const heard = Math.max(before?.revision ?? Infinity, school.events.at(-1)?.revision ?? 0);
  const recovered = connection.trouble !== null;
  try {
    const status = await request("/api/status");
    if (!recovered && summary(status) === summary(before)) return;
    await readSchool(status);
    connection.trouble = null;
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    connection.trouble = error;
    return redraw();
  }
  const events = school.events.filter((event) => event.revision > heard);
  // Not awaited: solving again can be slow, and an outage meanwhile must still be noticed.
  if (school.status.school !== null) for (const listener of listeners) listener(events, recovered).finally(redraw);
  redraw();
}

let checking = Promise.resolve();

/** Look now, as after a change of our own. Checks run one after another, so each event is heard once. */
export function catchUp() {
  checking = checking.then(check, check);
  return checking;
}

export const startPulse = () => repeat(catchUp, 1500);

// @ts-check
// A copy of the settings and the calendar, which the forms change until it is saved.

import { call } from "../core/api.js";
import { school } from "../core/known.js";
import { catchUp } from "../core/pulse.js";

/** @import { Calendar, Settings } from "../core/protocol.js" */

const copy = () => structuredClone({ settings: school.settings, calendar: school.calendar });

let original = copy();

export const edits = {
  ...copy(),
  saved: false,
  /** A new calendar that would undo published changes, and waits for a second press. */
  pending: /** @type {{ proposal: string, affected: { fate: string, text: string }[], about: string } | null} */ (null),
};

/** @param {unknown} a @param {unknown} b */
const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

export const isEdited = () => !same(edits.settings, original.settings) || !same(edits.calendar, original.calendar);

export const pendingCalendar = () => (edits.pending?.about === JSON.stringify(edits.calendar) ? edits.pending : null);

export function discard() {
  original = copy();
  Object.assign(edits, copy(), { saved: false, pending: null });
}

/**
 * `latest` with what was changed from `before` to `after`. So what a colleague saved meanwhile is kept.
 * @param {any} before @param {any} after @param {any} latest @returns {any}
 */
function merged(before, after, latest) {
  if (same(before, after)) return latest;
  if (![before, after, latest].every((value) => value?.constructor === Object)) return after;
  const names = new Set([...Object.keys(latest), ...Object.keys(after)]);
  return Object.fromEntries([...names].map((name) => [name, merged(before[name], after[name], latest[name])]));
}

/** False if it waits to be confirmed. @param {Calendar} calendar */
async function saveCalendar(calendar) {
  const confirmed = pendingCalendar();
  const reply = confirmed ?? (await call("calendar", { calendar, propose: true }));
  if (!confirmed && reply.misfits.length) {
    edits.pending = { ...reply, about: JSON.stringify(edits.calendar) };
    return false;
  }
  edits.pending = null;
  await call("commit", { proposal: reply.proposal, by: "board" });
  return true;
}

/** True once all is on record. A refusal is thrown, and what was entered stays. */
export async function save() {
  await catchUp();
  if (!same(edits.calendar, original.calendar)) {
    if (!(await saveCalendar(merged(original.calendar, edits.calendar, school.calendar)))) return false;
    original.calendar = structuredClone(edits.calendar);
  }
  if (!same(edits.settings, original.settings)) {
    /** @type {Settings} */
    const settings = merged(original.settings, edits.settings, school.settings);
    await call("settings", { settings, by: "board" });
  }
  await catchUp();
  discard();
  edits.saved = true;
  return true;
}

/** The policy as it would be: what is edited, over what is in force. */
export const editedPolicy = () => ({ ...school.policy, ...JSON.parse(JSON.stringify(edits.settings.policy)) });

// @ts-check
// What the page knows of the school. People and periods differ between its timetables, so each view picks one.

import { call } from "./api.js";
import { forPeople, worded } from "./hints.js";
import { alphabetical } from "./words.js";

/** @import { Calendar, Day, Policy, Resource, Revision, Settings, Status } from "./protocol.js" */

/**
 * @typedef {object} Base The people and periods of one timetable.
 * @property {Day[]} days
 * @property {Map<string, Resource>} resources
 * @property {Record<string, string[]>} groups
 * @property {string[]} subjects
 * @property {string[]} outside
 * @property {boolean} rotation Its days follow the school days, not the weekdays.
 */

const RECENT_EVENTS = 200;

/** @type {Base} */
const NO_BASE = { days: [], resources: new Map(), groups: {}, subjects: [], outside: [], rotation: false };

/** @type {Settings} */
const NO_SETTINGS = { policy: {}, groups: {}, teachers: {}, break_duties: [] };

/** @type {Calendar} */
const NO_CALENDAR = { time_zone: null, cycle_start: null, cycle: null, holidays: [], bells: [], days: [], restarts: [] };

export const school = {
  ...NO_BASE,
  present: NO_BASE,
  // Null until the first answer, before which no view is drawn.
  status: /** @type {Status} */ (/** @type {unknown} */ (null)),
  name: "",
  timeZone: /** @type {string | undefined} */ (undefined),
  policy: /** @type {Policy} */ ({}),
  settings: NO_SETTINGS,
  calendar: NO_CALENDAR,
  warnings: /** @type {string[]} */ ([]), // those of the status, in the page's language
  rules: /** @type {{ id: string, text: string, dates: string[] }[]} */ ([]), // standing blocks and fixes
  events: /** @type {Revision[]} */ ([]), // the latest, oldest first
};

/** @type {Map<string, Base>} by date, for the present revision */
let bases = new Map();

/** @param {Omit<Base, "resources"> & { resources: Resource[] }} reply @returns {Base} */
function asBase({ days, resources, groups, subjects, outside, rotation }) {
  const labelled = resources
    .map((resource) => ({ ...resource, label: resource.name || resource.id }))
    .sort((a, b) => alphabetical(a.label, b.label));
  return { days, groups, subjects, outside, rotation, resources: new Map(labelled.map((resource) => [resource.id, resource])) };
}

/** The timetable in force on a date, with that date's bells. @param {string} date */
export async function baseOn(date) {
  const known = bases;
  const base = known.get(date) ?? asBase(await call("school", { date }));
  known.set(date, base);
  return base;
}

/** From here on, names and periods are those of this timetable. @param {Base | null} base */
export function useBase(base) {
  Object.assign(school, base ?? school.present);
}

/** @param {Status} status */
export async function readSchool(status) {
  if (status.school !== null) {
    const [about, { calendar }, { settings }, { rules }, { events }, { warnings }] = await Promise.all([
      call("school", { date: status.today }),
      call("calendar"),
      call("settings"),
      call("standing"),
      call("history", { since: Math.max(0, status.revision - RECENT_EVENTS) }),
      call("status"),
    ]);
    const present = asBase(about);
    bases = new Map([[status.today, present]]);
    Object.assign(school, { name: about.name, policy: about.policy, present, rules: rules.map(worded), events: events.map(worded), warnings: warnings.map(forPeople) });
    school.calendar = { ...NO_CALENDAR, ...calendar };
    school.settings = { ...NO_SETTINGS, ...settings };
    school.timeZone = about.time_zone ?? undefined;
    if (!school.days.length) useBase(present);
  }
  school.status = status;
}

/** The time in the school, as HH:MM. */
export const clock = () => new Date().toLocaleTimeString("en-GB", { timeZone: school.timeZone, timeStyle: "short" });

/** Without a time zone the daemon takes nothing as begun. @param {string} date @param {{ start?: string }} period */
export function hasBegun(date, { start }) {
  const { today } = school.status;
  return Boolean(school.timeZone) && (date < today || (date === today && start !== undefined && start <= clock()));
}

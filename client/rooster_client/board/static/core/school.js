// What every view knows about the school: its people and days, and how far its record has come.

import { call } from "./api.js";
import { alphabetical, range } from "./words.js";

export const school = {
  status: null,
  name: "",
  timeZone: undefined,
  days: [],
  resources: new Map(),
  policy: {},
  calendar: { holidays: [] },
  rules: [], // standing blocks and fixes
  events: [], // the latest revisions, oldest first
};

const RECENT_EVENTS = 200;

export async function readSchool(status) {
  if (status.school !== null) {
    const [about, present, { calendar }, { rules }, { events }] = await Promise.all([
      call("school"),
      call("school", { date: status.today }),
      call("calendar"),
      call("standing"),
      call("history", { since: Math.max(0, status.revision - RECENT_EVENTS) }),
    ]);
    // Until a newly loaded timetable applies, those who are not in it still have lessons.
    const newest = new Set(about.resources.map(({ id }) => id));
    const resources = [...about.resources, ...present.resources.filter(({ id }) => !newest.has(id))]
      .map((resource) => ({ ...resource, label: resource.name || resource.id, leaves: !newest.has(resource.id) }))
      .sort((a, b) => alphabetical(a.label, b.label));
    Object.assign(school, { name: about.name, days: about.days, policy: about.policy, calendar, rules, events });
    school.timeZone = about.time_zone ?? undefined;
    school.resources = new Map(resources.map((resource) => [resource.id, resource]));
  }
  school.status = status;
}

export const label = (id) => school.resources.get(id)?.label ?? id;

export const ofKind = (...kinds) => [...school.resources.values()].filter(({ kind }) => kinds.includes(kind));

/** Those of the newest timetable, which is the one that the week and the calendars know. */
export const staying = (...kinds) => ofKind(...kinds).filter(({ leaves }) => !leaves);

export const stays = (id) => school.resources.get(id)?.leaves === false;

export const periodsOf = (day) => school.days[day - 1]?.periods ?? [];

export const periodLabel = (day, period) => periodsOf(day)[period - 1]?.label ?? String(period);

export const dayName = (day) => school.days[day - 1]?.name ?? `Day ${day}`;

export const placeName = ({ day, period }) => `${dayName(day)} period ${periodLabel(day, period)}`;

/** The periods that a lesson takes up. */
export const span = (lesson) => range(lesson.period, lesson.duration);

/** A lesson's classes, or else those that its students belong to. */
export function classesOf(lesson) {
  if (lesson.classes.length) return lesson.classes;
  return [...new Set(lesson.students.flatMap((id) => school.resources.get(id)?.member_of ?? []))];
}

export function lessonName(lesson) {
  const classes = lesson.classes.map(label).filter((name) => !lesson.subject.includes(name));
  return classes.length && classes.length < 4 ? `${lesson.subject} of ${classes.join(", ")}` : lesson.subject;
}

// The base week of one class, person or room, with what is selected and what is asked of it.

import { Failure, call, cancel, newId, newest } from "../core/api.js";
import { redraw } from "../core/dom.js";
import { Proposal } from "../core/proposal.js";
import { onNews } from "../core/pulse.js";
import { label, lessonName, ofKind, placeName, school } from "../core/school.js";

export const week = {
  who: null,
  number: 1, // of a cycle of several weeks
  lessons: null,
  selected: null, // { lesson }, { day, period } or { day }
  costs: null, // for the selected lesson: a suggestion for each "day period"
  costTrouble: null,
  asked: [], // { subject, text, request }
  makeWay: true,
  keepHours: false,
};

const read = () => call("timetable", { who: week.who, proposal: proposal.current?.proposal });

// A proposal that has lapsed is explained and solved again when it is published.
const show = newest(
  () => read().catch(() => call("timetable", { who: week.who })),
  ({ lessons }) => (week.lessons = lessons),
);

export const proposal = new Proposal(question, show);

const policy = () => ({ keep_hours: week.keepHours });

function question() {
  const requests = week.asked.map(({ request }) => request);
  if (!requests.length) return null;
  const byHand = !week.makeWay && requests.every(({ kind }) => kind === "move" || kind === "room");
  // Broken wishes are listed with the proposal, so to publish it is to accept them.
  return byHand ? { op: "edit", edits: requests, accept: true } : { op: "adjust", requests, policy: policy() };
}

export function start() {
  if (school.resources.has(week.who)) return null;
  return look((ofKind("class")[0] ?? ofKind("teacher")[0] ?? [...school.resources.values()][0])?.id);
}

export function look(who) {
  Object.assign(week, { who, lessons: null });
  select(null);
  return show();
}

let suggesting = null; // the id of the running request

export async function select(selected) {
  cancel(suggesting);
  Object.assign(week, { selected, costs: null, costTrouble: null });
  const id = (suggesting = selected?.lesson ? newId() : null);
  redraw();
  if (!id) return;
  try {
    const { periods } = await call("suggest", { id, lesson: selected.lesson.id, policy: policy() });
    if (suggesting === id) week.costs = new Map(periods.map((one) => [`${one.day} ${one.period}`, one]));
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    if (suggesting === id) week.costTrouble = error.message;
  }
  if (suggesting === id) suggesting = null;
  redraw();
}

/** A request replaces an earlier one on the same subject. A refused one is explained, and left out. */
export function ask(text, request, subject = JSON.stringify(request)) {
  const before = week.asked;
  select(null);
  return proposal.attempt(
    () => (week.asked = [...before.filter((other) => other.subject !== subject), { subject, text, request }]),
    () => (week.asked = before),
  );
}

export function move(lesson, day, period) {
  const text = `Move ${lessonName(lesson)} to ${placeName({ day, period })}`;
  return ask(text, { kind: "move", lesson: lesson.id, day, period }, `time ${lesson.id}`);
}

export function changeRoom(lesson, room) {
  const text = `Hold ${lessonName(lesson)} in room ${label(room)}`;
  return ask(text, { kind: "room", lesson: lesson.id, room }, `room ${lesson.id}`);
}

export function takeBack(entry) {
  week.asked = week.asked.filter((other) => other !== entry);
  return proposal.solve();
}

export function set(option, value) {
  week[option] = value;
  return Promise.all([select(week.selected), proposal.solve()]);
}

const forget = () => (week.asked = []);

export const publish = () => proposal.publish(forget);

export function discard() {
  forget();
  return proposal.solve();
}

onNews(async (events, recovered) => {
  if (!school.resources.has(week.who)) return;
  const matters = ({ dates }) => !dates.length;
  if (events.some(matters)) select(null);
  await proposal.hear(events, recovered, matters);
});

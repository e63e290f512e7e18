// The base week of one class, person or room, with what is selected and what is asked of it.

import { Failure, call, cancel, newId, newest } from "../core/api.js";
import { redraw } from "../core/dom.js";
import { baseOn, useBase } from "../core/known.js";
import { tr } from "../core/language.js";
import { remember } from "../core/memory.js";
import { Proposal } from "../core/proposal.js";
import { onNews } from "../core/pulse.js";
import { label, lessonName, placeName, school } from "../core/school.js";
import { pickable } from "../parts/picker.js";

const GLANCE_SECONDS = 1.5;

export const week = {
  who: null,
  date: null, // picks one of the year's timetables; null is the one in force
  bases: [],
  base: null,
  number: 1, // of a cycle of several weeks
  lessons: null,
  selected: null, // { lesson }, { day, period } or { day }
  costs: null, // for the selected lesson: a suggestion for each "day period"
  refining: false, // the costs are a first glance, and a longer search is on
  costTrouble: null,
  asked: [], // { subject, text, request }
  makeWay: true,
  keepHours: false,
};

remember("week", week, ["who", "date", "number", "asked", "makeWay", "keepHours"]);

const read = () => call("timetable", { who: week.who, base: week.date, proposal: proposal.current?.proposal });

// A proposal that has lapsed is explained and solved again when it is published.
const show = newest(
  () => read().catch(() => call("timetable", { who: week.who, base: week.date })),
  ({ lessons }) => (week.lessons = lessons),
);

export const proposal = new Proposal(question, show);

const policy = () => ({ keep_hours: week.keepHours });

function question() {
  const requests = week.asked.map(({ request }) => request);
  if (!requests.length) return null;
  const byHand = !week.makeWay && requests.every(({ kind }) => kind === "move" || kind === "room");
  // Broken wishes are listed with the proposal, so to publish it is to accept them.
  return byHand ? { op: "edit", edits: requests, accept: true, base: week.date } : { op: "adjust", requests, policy: policy(), base: week.date };
}

export async function start() {
  const { bases } = await call("bases");
  if (!bases.some((base) => !base.current && base.from === week.date)) week.date = null;
  // The one in force may start tomorrow, once today has begun.
  const first = week.date ?? bases.find(({ current }) => current)?.from;
  Object.assign(week, { bases, base: await baseOn(first > school.status.today ? first : school.status.today) });
  useBase(week.base);
  if (!school.days.some((day) => day.week === week.number)) week.number = 1;
  if (!school.resources.has(week.who)) {
    await look(["class", "teacher", "room", "group", "student", "other"].flatMap((kind) => pickable(kind))[0]?.id);
  }
  if (!week.lessons) await proposal.solve();
}

/** Requests about the lessons of one timetable mean nothing in another. */
export function turnToBase(date) {
  Object.assign(week, { date, lessons: null, asked: [] });
  select(null);
  return start();
}

/** On to the next or previous of the same kind. */
export function turn(by) {
  const ids = pickable(school.resources.get(week.who).kind).map(({ id }) => id);
  return look(ids.at((ids.indexOf(week.who) + by) % ids.length));
}

export function look(who) {
  Object.assign(week, { who, lessons: null });
  select(null);
  return show();
}

let suggesting = null; // the id of the running request

const place = ({ day, period }) => `${day} ${period}`;
const isProven = ({ status }) => status === "optimal" || status === "infeasible";

function surer(later, earlier) {
  if (!earlier || isProven(later)) return later;
  return isProven(earlier) || (earlier.cost ?? Infinity) < (later.cost ?? Infinity) ? earlier : later;
}

export async function select(selected) {
  cancel(suggesting);
  Object.assign(week, { selected, costs: null, refining: false, costTrouble: null });
  const id = (suggesting = selected?.lesson ? newId() : null);
  redraw();
  if (!id) return;
  try {
    for (const seconds of [GLANCE_SECONDS, undefined]) {
      const { periods } = await call("suggest", { id, lesson: selected.lesson.id, base: week.date, policy: policy(), time_limit: seconds });
      if (suggesting !== id) return;
      week.costs = new Map(periods.map((one) => [place(one), surer(one, week.costs?.get(place(one)))]));
      week.refining = Boolean(seconds) && !periods.every(isProven);
      if (!week.refining) break;
      redraw();
    }
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    if (suggesting === id) Object.assign(week, { costTrouble: error.message, refining: false });
  }
  if (suggesting === id) suggesting = null;
  redraw();
}

/** A request replaces an earlier one on the same subject. A refused one is explained, and left out. */
export async function ask(text, request, subject = JSON.stringify(request)) {
  select(null);
  await proposal.committed;
  const before = week.asked;
  return proposal.attempt(
    () => (week.asked = [...before.filter((other) => other.subject !== subject), { subject, text, request }]),
    () => (week.asked = before),
  );
}

export function move(lesson, day, period) {
  const text = tr("Move {lesson} to {place}", { lesson: lessonName(lesson), place: placeName({ day, period }) });
  return ask(text, { kind: "move", lesson: lesson.id, day, period }, `time ${lesson.id}`);
}

export function changeRoom(lesson, room) {
  const text = tr("Hold {lesson} in room {room}", { lesson: lessonName(lesson), room: label(room) });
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
  if (!week.lessons) return;
  const matters = ({ dates }) => !dates.length;
  if (events.some(matters)) select(null);
  await proposal.hear(events, recovered, matters);
});

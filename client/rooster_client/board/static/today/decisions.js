// What the reader can decide about one lesson, each as a request for the daemon and a few words.

import { label, lessonName, periodLabel, span } from "../core/school.js";

const about = (lesson, aspect, text, request) => ({
  subject: `${aspect} ${lesson.id}`,
  text: `${lessonName(lesson)} ${text}`,
  request: { ...request, lesson: lesson.id },
});

const at = (lesson, period = lesson.period) => `period ${periodLabel(lesson.day, period)}`;

export const moveTo = (lesson, period) =>
  about(lesson, "time", `is in ${at(lesson, period)}`, { kind: "move", day: lesson.day, period });

export const useRoom = (lesson, room) => about(lesson, "room", `is in room ${label(room)}`, { kind: "room", room });

export const coverBy = (lesson, who) =>
  about(lesson, "teaching", `(${at(lesson)}) is covered by ${label(who)}`, { kind: "cover", who });

export const drop = (lesson) => about(lesson, "teaching", `(${at(lesson)}) is not held`, { kind: "drop" });

export const hold = (lesson) => about(lesson, "teaching", `(${at(lesson)}) is held`, { kind: "hold" });

const spare = (who) => ({ subject: `ask ${who}`, text: `${label(who)} is not asked to cover`, neverAsk: who });

/** Whether a new decision takes the place of an earlier one. */
export function overrides(later, earlier) {
  const opposed = (a, b) => a.neverAsk !== undefined && a.neverAsk === b.request?.who;
  return [later.subject, later.lifts].includes(earlier.subject) || opposed(later, earlier) || opposed(earlier, later);
}

// Once published, a fix or a block stays as a rule for the date, so a later repair respects the rejection.
const stay = (lesson) => about(lesson, "time", `stays in ${at(lesson)} (becomes a rule for the date)`, { kind: "fix" });

function avoid(lesson, before) {
  const periods = span(lesson).filter((period) => !span(before).includes(period));
  const text = `is not in ${at(lesson, periods[0])} (becomes a rule for the date)`;
  const decision = about(lesson, `avoid ${periods}`, text, { kind: "block", day: lesson.day, periods });
  return { ...decision, lifts: `time ${lesson.id}` };
}

const newRoom = (lesson, other) => lesson.rooms.find((room) => !other.rooms.includes(room));

/**
 * The decisions that keep a change and that turn it down, where there are any.
 * `away(lesson)` tells whether a teacher or class of the lesson is absent at its time: then it cannot just stay.
 */
export function verdicts({ kind, before, after }, away) {
  if (kind === "moved") return { pin: moveTo(after, after.period), reject: away(before) ? avoid(after, before) : stay(before) };
  if (kind === "covered" && after.substitute) return { pin: coverBy(after, after.substitute), reject: spare(after.substitute) };
  if (kind === "dropped") return { pin: drop(after), reject: hold(after) };
  if (kind !== "room_changed") return {};
  const [taken, left] = [newRoom(after, before), newRoom(before, after)];
  return { pin: taken && useRoom(after, taken), reject: left && useRoom(after, left) };
}

// What the reader can decide about one lesson, each as a request for the daemon and a few words.

import { tr } from "../core/language.js";
import { label, lessonName, periodLabel, periodsName, span } from "../core/school.js";

const about = (lesson, aspect, text, request) => ({
  subject: `${aspect} ${lesson.id}`,
  text: `${lessonName(lesson)} ${text}`,
  request: { ...request, lesson: lesson.id },
});

const at = (lesson, period = lesson.period) => ({ period: periodLabel(lesson.day, period) });

/** A decision on who teaches a lesson, or the `periods` of a double. */
function teaching(lesson, periods, text, request) {
  const decision = about(lesson, periods ? `teaching ${periods}` : "teaching", `(${periodsName(lesson.day, periods ?? span(lesson))}) ${text}`, request);
  return { ...decision, lifts: `teaching ${lesson.id}` };
}

export const moveTo = (lesson, period) =>
  about(lesson, "time", tr("is in period {period}", at(lesson, period)), { kind: "move", day: lesson.day, period });

export const useRoom = (lesson, room, force) =>
  about(lesson, "room", tr("is in room {room}", { room: label(room) }), { kind: "room", room, force });

export const coverBy = (lesson, who, periods, force) => ({
  ...teaching(lesson, periods, tr("is covered by {name}", { name: label(who) }), { kind: "cover", who, periods, force }),
  insteadOf: [...lesson.teachers, ...lesson.absent].filter((id) => id !== lesson.substitute),
});

export const drop = (lesson, periods) => teaching(lesson, periods, tr("is not held"), { kind: "drop", periods });

export const hold = (lesson) => teaching(lesson, null, tr("is held"), { kind: "hold" });

export const merge = (lesson, host) =>
  teaching(lesson, null, tr("joins {lesson}", { lesson: lessonName(host) }), { kind: "merge", into: host.id });

export const annotate = (lesson, text) => about(lesson, "note", tr("has the note “{text}”", { text }), { kind: "note", text });

const spare = (who) => ({ subject: `ask ${who}`, text: tr("{name} is not asked to cover", { name: label(who) }), neverAsk: who });

/** Whether a new decision takes the place of an earlier one. */
export function overrides(later, earlier) {
  const opposed = (a, b) => a.neverAsk !== undefined && a.neverAsk === b.request?.who;
  const wholeOverHalf = later.subject === later.lifts && later.lifts === earlier.lifts;
  return [later.subject, later.lifts].includes(earlier.subject) || wholeOverHalf || opposed(later, earlier) || opposed(earlier, later);
}

// Once published, a fix or a block stays as a rule for the date, so a later repair respects the rejection.
const stay = (lesson) => about(lesson, "time", tr("stays in period {period} (becomes a rule for the date)", at(lesson)), { kind: "fix" });

function avoid(lesson, before) {
  const periods = span(lesson).filter((period) => !span(before).includes(period));
  const text = tr("is not in period {period} (becomes a rule for the date)", at(lesson, periods[0]));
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

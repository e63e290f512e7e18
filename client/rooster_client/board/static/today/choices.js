// Acting on one change or one lesson: the buttons beside a sentence, and the dialog behind a lesson.

import { Failure, call } from "../core/api.js";
import { h } from "../core/dom.js";
import { dayName, label, lessonName, ofKind, periodLabel, periodsOf, span } from "../core/school.js";
import { range } from "../core/words.js";
import { button, chooser, closeDialog, dialog } from "../parts/controls.js";
import { details } from "../parts/lesson.js";
import { coverBy, drop, hold, moveTo, useRoom, verdicts } from "./decisions.js";
import { day, decide, draft, policy, proposal, undecide } from "./state.js";

let opened = null; // { lesson, candidates, trouble }

const absentDuring = (lesson, ids) =>
  [...draft.absent, ...day.absences].some(
    ({ who, periods }) => ids.includes(who) && (!periods || span(lesson).some((period) => periods.includes(period))),
  );

const away = (lesson) => absentDuring(lesson, [...lesson.teachers, ...lesson.classes]);
const coverable = (lesson) => Boolean(lesson.substitute) || (lesson.cancelled && absentDuring(lesson, lesson.teachers));

/** A change's sentence, without the day that the page is about anyway. */
export function say({ text }) {
  const opening = `${dayName(day.timetable.day)} period `;
  return text.startsWith(opening) ? `Period ${text.slice(opening.length)}` : text;
}

export async function openLesson(lesson) {
  const mine = (opened = { lesson, candidates: null, trouble: null });
  if (!coverable(lesson)) return;
  const question = { lesson: lesson.id, date: day.shown, proposal: proposal.current?.proposal, policy: policy() };
  try {
    mine.candidates = (await call("candidates", question)).candidates;
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    mine.trouble = error.message;
  }
}

function settle(decision) {
  closeDialog();
  return decide(decision);
}

function pinAndReject(change, act) {
  const { pin, reject } = verdicts(change, away);
  const pinned = pin && draft.decisions.find(({ text }) => text === pin.text);
  const named = (verb) => ({ "aria-label": `${verb}: ${change.text}`, busy: !proposal.ready });
  return [
    pin &&
      button(".small", pinned ? "Pinned" : "Pin", () => (pinned ? undecide(pinned) : act(pin)), {
        ...named("Pin"),
        "aria-pressed": Boolean(pinned),
        title: "Keep this change, whatever else is solved again",
      }),
    reject &&
      button(".small", "Reject", () => act(reject), { ...named("Reject"), title: "Solve again without this change" }),
  ];
}

export function changeActions(change) {
  if (draft.amending) return null;
  return [
    coverable(change.after) &&
      button(".small", "Substitute…", () => openLesson(change.after), { "aria-label": `Substitute: ${change.text}` }),
    proposal.current && pinAndReject(change, decide),
  ];
}

function substitutes({ lesson, candidates, trouble }) {
  const row = ({ who, reasons }) =>
    h(
      "li",
      h("span", h("strong", label(who)), h("small", reasons.join(" · "))),
      who === lesson.substitute
        ? h("span.badge.good", "Covers it")
        : button(".small", "Ask", () => settle(coverBy(lesson, who)), { "aria-label": `Ask ${label(who)}` }),
    );
  const none = trouble ?? (candidates ? "No teacher is free to cover this lesson." : "Looking…");
  return h("section", h("h3", "Substitutes, best first"), candidates?.length ? h("ul.rows.candidates", candidates.map(row)) : h("p.muted", none));
}

function byHand(lesson) {
  if (lesson.cancelled) return !away(lesson) && button("", "Hold this lesson after all", () => settle(hold(lesson)));
  const periods = range(1, periodsOf(lesson.day).length - lesson.duration + 1)
    .filter((period) => period !== lesson.period)
    .map((period) => [period, periodLabel(lesson.day, period)]);
  const rooms = ofKind("room").filter(({ id }) => !lesson.rooms.includes(id)).map((room) => [room.id, room.label]);
  return [
    !lesson.substitute && chooser("Another period", periods, "Move", (period) => settle(moveTo(lesson, Number(period)))),
    lesson.rooms.length > 0 && chooser("Another room", rooms, "Change", (room) => settle(useRoom(lesson, room))),
    button("", "Cancel this lesson", () => settle(drop(lesson))),
  ];
}

export function lessonDialog() {
  if (!opened) return null;
  const { lesson } = opened;
  const changes = (proposal.current ?? day.timetable).changes.filter(
    (change) => change.lesson === lesson.id && (change.after.date ?? day.shown) === day.shown,
  );
  const change = (one) =>
    h("li", h("span", say(one)), proposal.current && !draft.amending && h("span.row-actions", pinAndReject(one, settle)));
  return dialog(
    lessonName(lesson),
    () => (opened = null),
    h("p.muted", [`Period ${periodLabel(lesson.day, lesson.period)}`, ...details(lesson)].join(" · ")),
    changes.length > 0 && h("ul.rows", changes.map(change)),
    !draft.amending && [coverable(lesson) && substitutes(opened), byHand(lesson)],
  );
}

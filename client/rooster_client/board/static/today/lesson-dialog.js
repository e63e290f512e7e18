// @ts-check
// The dialog behind a lesson: another teacher, room or period, joining another class, a note, or no lesson.

import { h } from "../core/dom.js";
import { hasBegun } from "../core/known.js";
import { tr } from "../core/language.js";
import { lessonName, periodLabel, periodsName, periodsOf, span } from "../core/school.js";
import { alphabetical, range } from "../core/words.js";
import { button, chooser, closeDialog, dialog, segments } from "../parts/controls.js";
import { form, textField } from "../parts/fields.js";
import { details } from "../parts/lesson.js";
import { sayChange } from "../parts/sentences.js";
import { askCandidates, candidateList } from "./candidates.js";
import { away, lacksRoom, pinAndReject, takesSubstitute } from "./choices.js";
import { annotate, coverBy, drop, hold, merge, moveTo, useRoom } from "./decisions.js";
import { absentDuring, day, draft } from "./draft.js";
import { decide, proposal } from "./state.js";

/** @import { Change, Lesson } from "../core/protocol.js" */
/** @import { Shortlist } from "./candidates.js" */
/** @import { Decision } from "./draft.js" */
/** @typedef {{ lesson: Lesson, tab: string, periods: number[] | null, list: Shortlist | null, note: string }} Opened */

/** @type {Opened | null} */
let opened = null;

/** @param {Decision} decision */
function settle(decision) {
  closeDialog();
  return decide(decision);
}

/** The lessons that are held throughout this one's periods. @param {Lesson} lesson */
function parallel(lesson) {
  const hosts = day.timetable.lessons.filter(
    (other) => other.id !== lesson.id && !other.cancelled && !other.event && other.classes.length + other.students.length > 0,
  );
  return hosts.filter((other) => span(lesson).every((period) => span(other).includes(period)));
}

/** Such a lesson can only be given a note, or the teacher who took it. @param {Lesson} lesson @param {number} period */
const isBegun = (lesson, period = lesson.period) => hasBegun(day.shown, periodsOf(lesson.day)[period - 1]);

/** What can be changed about a lesson, as pairs of a tab's name and title. @param {Lesson} lesson */
function tabs(lesson) {
  if (lesson.event || lesson.gave_way_to || draft.amending) return [];
  const forPupils = lesson.classes.length + lesson.students.length > 0;
  const offered = {
    teacher: takesSubstitute(lesson) && tr("Teacher"),
    room: (!lesson.cancelled || lacksRoom(lesson)) && lesson.rooms.length > 0 && tr("Room"),
    period: !lesson.cancelled && !lesson.substitute && tr("Period"),
    merge: forPupils && parallel(lesson).length > 0 && tr("Join"),
    note: tr("Note"),
  };
  return Object.entries(offered).filter(([tab, title]) => title && (!isBegun(lesson) || tab === "teacher" || tab === "note"));
}

/** @param {Opened} state @param {Partial<Opened>} change */
function turnTo(state, change) {
  Object.assign(state, change);
  if (state.tab !== "teacher" && state.tab !== "room") return null;
  const { list, filled } = askCandidates(state.lesson.id, state.tab === "room" ? { rooms: true } : { periods: state.periods });
  state.list = list;
  return filled;
}

/** @param {Lesson} lesson */
export function openLesson(lesson) {
  opened = { lesson, tab: "", periods: null, list: null, note: "" };
  const [first] = tabs(lesson);
  return turnTo(opened, { tab: first && lacksRoom(lesson) && !isBegun(lesson) ? "room" : (first?.[0] ?? "") });
}

/** @param {Opened} state */
function halves(state) {
  const { lesson, periods } = state;
  const parts = span(lesson).map((period) => [period, tr("Only period {period}", { period: periodLabel(lesson.day, period) })]);
  const choose = (/** @type {number} */ period) => turnTo(state, { periods: period ? [period] : null });
  return lesson.duration > 1 && segments(tr("Which periods"), [[0, tr("The whole lesson")], ...parts], periods?.[0] ?? 0, choose);
}

/** @type {Record<string, (state: Opened) => unknown>} */
const PANES = {
  teacher(state) {
    const { lesson, list, periods } = state;
    const vacant = Boolean(lesson.substitute) || absentDuring(lesson, lesson.teachers);
    return [
      halves(state),
      list && candidateList(list, [lesson.substitute], ({ who, objections }) => settle(coverBy(lesson, who, periods, objections.length > 0 || !vacant || isBegun(lesson, periods?.[0])))),
    ];
  },
  room: ({ lesson, list }) => list && candidateList(list, lesson.cancelled ? [] : lesson.rooms, ({ who, objections }) => settle(useRoom(lesson, who, objections.length > 0))),
  period({ lesson }) {
    const periods = range(1, periodsOf(lesson.day).length - lesson.duration + 1)
      .filter((period) => period !== lesson.period)
      .map((period) => [period, periodLabel(lesson.day, period)]);
    return chooser(tr("Another period"), periods, tr("Move"), (/** @type {string} */ period) => settle(moveTo(lesson, Number(period))));
  },
  merge({ lesson }) {
    const hosts = new Map(parallel(lesson).map((host) => [host.id, host]));
    const choices = [...hosts].map(([id, host]) => [id, [...details(host), host.subject].join(" · ")]).sort((a, b) => alphabetical(a[1], b[1]));
    return chooser(tr("The pupils join this lesson"), choices, tr("Join them"), (/** @type {string} */ id) => settle(merge(lesson, hosts.get(id))));
  },
  note: (state) =>
    form(
      () => settle(annotate(state.lesson, state.note.trim())),
      textField(tr("Note"), state.note, (text) => (state.note = text), { required: true, maxlength: 500, hint: tr("Pupils and teachers can read it.") }),
      h("div.actions", h("button", tr("Add the note"))),
    ),
};

/** @param {Opened} state */
function holdOrCancel({ lesson, periods, tab }) {
  const part = tab === "teacher" ? periods : null;
  if (isBegun(lesson, part?.[0])) return null;
  if (lesson.cancelled) return !away(lesson) && button("", tr("Hold this lesson after all"), () => settle(hold(lesson)));
  const text = part ? tr("Cancel period {period} only", { period: periodLabel(lesson.day, part[0]) }) : tr("Cancel this lesson");
  return button("", text, () => settle(drop(lesson, part)));
}

export function lessonDialog() {
  if (!opened) return null;
  const state = opened;
  const { lesson } = state;
  /** @type {Change[]} */
  const changes = (proposal.current ?? day.timetable).changes;
  const own = changes.filter((change) => !lesson.event && change.lesson === lesson.id && (change.after.date ?? day.shown) === day.shown);
  const row = (/** @type {Change} */ change) =>
    h("li", h("span", sayChange(change)), proposal.current && !draft.amending && h("span.row-actions", pinAndReject(change, settle)));
  const offered = tabs(lesson);
  return dialog(
    lesson.event ? lesson.subject : lessonName(lesson),
    () => (opened = null),
    h("p.muted", [periodsName(lesson.day, span(lesson)), ...details(lesson)].join(" · ")),
    lesson.note && h("p.note", lesson.note),
    own.length > 0 && h("ul.rows", own.map(row)),
    offered.length > 0 && [
      segments(tr("What to change"), offered, state.tab, (/** @type {string} */ tab) => turnTo(state, { tab })),
      h("div.pane", { key: state.tab }, PANES[state.tab](state)),
      holdOrCancel(state),
    ],
  );
}

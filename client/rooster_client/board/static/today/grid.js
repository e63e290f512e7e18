// The day as a grid: a row for each class (or teacher, or room), a column for each period.

import { h } from "../core/dom.js";
import { hasBegun } from "../core/known.js";
import { tr, trn } from "../core/language.js";
import { classesOf, label, ofKind, periodsOf, school, span, subjectName } from "../core/school.js";
import { CLASSLESS, listed, range } from "../core/words.js";
import { grid, periodHeading } from "../parts/grid.js";
import { lessonCard, missing } from "../parts/lesson.js";
import { KIND_NAMES } from "../parts/picker.js";
import { absences, day, isAway } from "./draft.js";
import { openLesson } from "./lesson-dialog.js";
import { proposal } from "./state.js";

const SHORT_DAY = 10; // periods
const OWNERS = {
  class: classesOf,
  teacher: (lesson) => [...lesson.teachers, ...lesson.absent.filter((id) => school.resources.get(id)?.kind === "teacher")],
  room: (lesson) => lesson.rooms,
};

/** A lesson that another class is missing from is the usual one to the rest. */
const isChanged = (lesson, id = null) =>
  lesson.cancelled || lesson.event || lesson.needs_cover || lesson.marks.length > 0 || Boolean(lesson.note) ||
  missing(lesson).some((who) => who === id || school.resources.get(who).kind === "teacher");

const isAbsent = (id) => absences().some(({ who }) => who === id);

/** The rows with changes, the absent and those that the proposal touches first, and the rest. */
export function rowsBy(kind) {
  const rows = new Map(ofKind(kind).map(({ id }) => [id, { id, name: label(id), lessons: [] }]));
  // Lessons of mixed groups belong to no class. Only their changes are worth a row.
  const [mixed, staff] = CLASSLESS.map((name) => ({ id: null, name, lessons: [] }));
  for (const lesson of day.timetable.lessons) {
    if (lesson.gave_way_to || lesson.merged_into) continue; // the event, or the lesson that it joins, stands there
    const owners = OWNERS[kind](lesson);
    for (const id of owners) {
      if (kind === "teacher" && !rows.has(id)) rows.set(id, { id, name: label(id), lessons: [] }); // newly booked from outside
      const elsewhere = lesson.absent.includes(id) && !lesson.event && kind === "class";
      if (!elsewhere) rows.get(id)?.lessons.push(lesson);
    }
    if (kind === "class" && !owners.length && isChanged(lesson)) (lesson.students.length ? mixed : staff).lessons.push(lesson);
  }
  const proposed = new Set(proposal.current?.changes.map((change) => change.lesson));
  function urgency({ id, lessons }) {
    const changed = lessons.filter((lesson) => isChanged(lesson, id));
    if (isAbsent(id) || changed.some((lesson) => lesson.event)) return 3;
    return changed.some((lesson) => proposed.has(lesson.id)) ? 2 : Number(changed.length > 0);
  }
  const all = [...rows.values(), mixed, staff].filter((row) => row.lessons.length || isAbsent(row.id));
  const having = (level) => all.filter((row) => urgency(row) === level);
  return { affected: [...having(3), ...having(2), ...having(1)], others: having(0) };
}

// A cell with many parallel lessons shows its changes, and only the subjects of the rest.
const CROWD = 2;
const unfolded = new Set();

const FOLDED_SUBJECTS = 6;

const lessonsAt = (row, period) => row.lessons.filter((lesson) => span(lesson).includes(period));

/** The periods in runs. An event that has the row to itself is one run, which leaves room for its title. */
function runs(row, periods) {
  const eventAt = (period) => {
    const [first, ...others] = lessonsAt(row, period);
    return first?.event && !others.length ? first.source : null;
  };
  const found = [];
  for (const period of periods) {
    if (found.length && eventAt(period) && eventAt(period) === eventAt(period - 1)) found.at(-1).push(period);
    else found.push([period]);
  }
  return found;
}

function cell(row, run, kind, begun) {
  const [period] = run;
  const lessons = lessonsAt(row, period).sort((a, b) => a.cancelled - b.cancelled);
  const usual = lessons.filter((lesson) => !isChanged(lesson, row.id));
  const folded = usual.length > CROWD && !unfolded.has(`${row.id} ${period}`);
  const card = (lesson) =>
    lessonCard(lesson, row.id === null || lesson.absent.includes(row.id) ? null : kind, { onclick: () => openLesson(lesson) });
  const count = trn("{n} lesson", "{n} lessons", usual.length);
  const unfold = { tabindex: -1, title: tr("Show them"), onclick: () => unfolded.add(`${row.id} ${period}`) };
  const subjects = [...new Set(usual.map(({ subject }) => subjectName(subject)))];
  return h(
    "td",
    { colspan: run.length > 1 && run.length, class: [begun && "begun", isAway(row.id, period) && "away"] },
    h(
      "div.stack",
      (folded ? lessons.filter((lesson) => !usual.includes(lesson)) : lessons).map(card),
      folded && h("button.lesson.folded", unfold, h("span.subjects", listed(subjects, FOLDED_SUBJECTS)), h("span.details", h("span", count))),
    ),
  );
}

function idleCell(idle) {
  if (!idle) return h("td.idle");
  const { before, unrepaired, after } = idle;
  const title = tr("{before} as published, {after} with this proposal", { before, after });
  return h("td.idle", { title }, unrepaired > after && h("span.muted", unrepaired, " → "), h("strong", { class: after > before && "worse" }, after));
}

/** The periods in which the day has lessons. Of a long day, only those of these rows. */
function columns(rows) {
  const last = Math.max(1, ...day.timetable.lessons.flatMap(span));
  const used = rows.flatMap((row) => row.lessons.filter((lesson) => !lesson.event).flatMap(span));
  if (last <= SHORT_DAY || !used.length) return range(1, last);
  return range(Math.min(...used), Math.max(...used) - Math.min(...used) + 1);
}

/** Wide enough for the longest word among the names. */
function nameWidth(rows) {
  const letters = Math.max(...rows.flatMap(({ name }) => name.split(/\s/)).map((word) => word.length));
  return letters > 10 ? "long-names" : letters > 7 ? "medium-names" : "";
}

export function dayGrid(meaning, rows, kind, withIdle) {
  const numbers = columns(rows);
  const bells = periodsOf(day.timetable.day);
  const begun = (period) => hasBegun(day.shown, bells[period - 1]);
  const idle = (proposal.current?.idle ?? []).filter(({ date }) => date === day.shown);
  const showIdle = withIdle && kind === "class" && idle.length > 0;
  const head = [
    h("th.name", { scope: "col" }, h("span.unseen", KIND_NAMES[kind])),
    numbers.map((period) => periodHeading(bells[period - 1], "col", begun(period))),
    showIdle && h("th.idle", { scope: "col" }, tr("Idle periods")),
  ];
  const line = (row) =>
    h(
      "tr",
      { key: `${row.id} ${row.name}` },
      h("th.name", { scope: "row" }, row.name, isAbsent(row.id) && h("small.absent", kind === "room" ? tr("closed") : tr("absent"))),
      runs(row, numbers).map((run) => cell(row, run, kind, begun(run.at(-1)))),
      showIdle && idleCell(idle.find(({ who }) => who === row.id)),
    );
  return grid(meaning, ["day", numbers.length <= SHORT_DAY && "short", nameWidth(rows)], head, rows.map(line));
}

// The day as a grid: a row for each class (or teacher, or room), a column for each period.

import { h } from "../core/dom.js";
import { classesOf, label, ofKind, periodsOf, span } from "../core/school.js";
import { CLASSLESS } from "../core/words.js";
import { grid, periodHeading } from "../parts/grid.js";
import { lessonCard, missing } from "../parts/lesson.js";
import { openLesson } from "./choices.js";
import { day, proposal } from "./state.js";

const SHORT_DAY = 10; // periods
const OWNERS = { class: classesOf, teacher: (lesson) => lesson.teachers, room: (lesson) => lesson.rooms };

const isChanged = (lesson) => lesson.cancelled || lesson.marks.length > 0 || missing(lesson).length > 0;

/** The rows with changes, those that the proposal touches first, and the rest. */
export function rowsBy(kind) {
  const rows = new Map(ofKind(kind).map(({ id }) => [id, { id, name: label(id), lessons: [] }]));
  // Lessons of mixed groups belong to no class. Only their changes are worth a row.
  const [mixed, staff] = CLASSLESS.map((name) => ({ id: null, name, lessons: [] }));
  for (const lesson of day.timetable.lessons) {
    const owners = OWNERS[kind](lesson);
    for (const id of owners) rows.get(id)?.lessons.push(lesson);
    if (kind === "class" && !owners.length && isChanged(lesson)) (lesson.students.length ? mixed : staff).lessons.push(lesson);
  }
  const proposed = new Set(proposal.current?.changes.map((change) => change.lesson));
  const urgency = ({ lessons }) => (lessons.some(({ id }) => proposed.has(id)) ? 2 : Number(lessons.some(isChanged)));
  const all = [...rows.values(), mixed, staff].filter((row) => row.lessons.length);
  const having = (level) => all.filter((row) => urgency(row) === level);
  return { affected: [...having(2), ...having(1)], others: having(0) };
}

// A cell with many parallel lessons shows its changes, and counts the rest.
const CROWD = 2;
const unfolded = new Set();

function cell(row, period, kind) {
  const lessons = row.lessons.filter((lesson) => span(lesson).includes(period)).sort((a, b) => a.cancelled - b.cancelled);
  const usual = lessons.filter((lesson) => !isChanged(lesson));
  const folded = usual.length > CROWD && !unfolded.has(`${row.id} ${period}`);
  const card = (lesson) => lessonCard(lesson, row.id === null ? null : kind, { onclick: () => openLesson(lesson) });
  const unfold = { tabindex: -1, title: "Show them", onclick: () => unfolded.add(`${row.id} ${period}`) };
  return h(
    "td",
    h(
      "div.stack",
      (folded ? lessons.filter(isChanged) : lessons).map(card),
      folded && h("button.lesson.folded", unfold, `${usual.length} lessons`),
    ),
  );
}

function idleCell(idle) {
  if (!idle) return h("td.idle");
  const { before, unrepaired, after } = idle;
  const title = `${before} as published, ${unrepaired} if nothing is done, ${after} with this proposal`;
  return h("td.idle", { title }, h("span.muted", unrepaired, " → "), h("strong", { class: after > before && "worse" }, after));
}

export function dayGrid(meaning, rows, kind, withIdle) {
  const last = Math.max(...day.timetable.lessons.flatMap(span));
  const periods = periodsOf(day.timetable.day).slice(0, last);
  const idle = (proposal.current?.idle ?? []).filter(({ date }) => date === day.shown);
  const showIdle = withIdle && kind === "class" && idle.length > 0;
  const head = [
    h("th.name", { scope: "col" }, h("span.unseen", kind)),
    periods.map((period) => periodHeading(period, "col")),
    showIdle && h("th.idle", { scope: "col" }, "Idle", h("small", "periods")),
  ];
  const line = (row) =>
    h(
      "tr",
      { key: `${row.id} ${row.name}` },
      h("th.name", { scope: "row" }, row.name),
      periods.map((_, index) => cell(row, index + 1, kind)),
      showIdle && idleCell(idle.find(({ who }) => who === row.id)),
    );
  return grid(meaning, periods.length > SHORT_DAY ? "day" : "day short", head, rows.map(line));
}

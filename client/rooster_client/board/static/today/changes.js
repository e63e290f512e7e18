// @ts-check
// The day's changes as a list, above the grid, and the count of what still needs cover.

import { h, icon } from "../core/dom.js";
import { tr, trn } from "../core/language.js";
import { label, periodLabel, periodsLabel, periodsName, periodsOf, span } from "../core/school.js";
import { shortDate } from "../core/words.js";
import { button } from "../parts/controls.js";
import { details } from "../parts/lesson.js";
import { changeList, goesWithoutSaying } from "../parts/proposal.js";
import { showChange } from "../parts/sentences.js";
import { changeActions } from "./choices.js";
import { day, draft } from "./draft.js";
import { proposal, proposedDates } from "./state.js";

/** @import { Change, Lesson } from "../core/protocol.js" */

let onlyUncovered = false;

const uncovered = () => day.timetable.lessons.filter((lesson) => lesson.needs_cover);

/** Pressing it narrows the list to those lessons, whether this proposal or an earlier one left them so. */
export function coverCount() {
  const [lessons, duties] = [uncovered().length, day.timetable.duties.filter((duty) => duty.needs_cover).length];
  if (!lessons) onlyUncovered = false;
  const text = trn("{n} lesson needs cover", "{n} lessons need cover", lessons);
  return [
    proposedDates().length > 1 && h("span.muted", `${shortDate(day.shown)}:`), // the rest of the bar counts all the dates
    lessons > 0 && button(".count.warn", [icon("vacant"), text], () => (onlyUncovered = !onlyUncovered), { "aria-pressed": onlyUncovered }),
    duties > 0 && h("span.badge.warn", trn("{n} break duty needs cover", "{n} break duties need cover", duties)),
    lessons + duties === 0 && h("span.badge", tr("Nothing needs cover")),
  ];
}

/** @param {string} mark @param {unknown[]} content */
const line = (mark, ...content) => h("li", h("span.token", { class: mark }, icon(mark)), h("span", content));

/** Whether it is cancelled because the day is shortened. @param {Change} change */
function isCutOff({ after }) {
  const { first_period: first, last_period: last } = day.held;
  return after.cancelled && span(after).every((period) => period < (first ?? 1) || period > (last ?? Infinity));
}

/** A shortened day is one line, however many lessons it loses. */
function shortenedLines() {
  const { first_period: first, last_period: last } = day.held;
  const number = day.timetable.day;
  return [
    first && first > 1 && line("cancelled", tr("Lessons start with period {period}.", { period: periodLabel(number, first) })),
    last && last < periodsOf(number).length && line("cancelled", tr("Lessons end after period {period}.", { period: periodLabel(number, last) })),
  ];
}

/** A proposal leaves out the events and notes that are published and stay as they are. @param {string} id */
const isListed = (id) => !proposal.current || id === draft.amending?.absence.id || !day.entries.some((entry) => entry.id === id);

/** One line for each event, however many lessons give way to it. */
function eventLines() {
  const { lessons } = day.timetable;
  const ids = new Set(lessons.filter((lesson) => lesson.event).map((lesson) => lesson.source).filter(isListed));
  return [...ids].map((id) => {
    const parts = lessons.filter((lesson) => lesson.event && lesson.source === id);
    const displaced = lessons.filter((lesson) => lesson.gave_way_to === id).length;
    const periods = parts.flatMap(span);
    const time = periods.length === periodsOf(parts[0].day).length ? tr("all day") : periodsName(parts[0].day, periods);
    const facts = [time, ...details(parts[0], null, 6), parts[0].note];
    if (displaced) facts.push(trn("{n} lesson gives way", "{n} lessons give way", displaced));
    return line("event", h("strong", parts[0].subject), " · ", facts.filter(Boolean).join(" · "));
  });
}

/** What concerns the day as a whole. @param {Change[]} unsaid */
function overview(unsaid) {
  const thinned = unsaid.filter(({ after }) => !after.gave_way_to).length;
  const lines = [
    ...(proposal.current ? [] : shortenedLines()),
    ...eventLines(),
    ...day.timetable.notes.filter(({ id }) => isListed(id)).map(({ who, text }) => line("note", who && h("strong", label(who), ": "), text)),
    thinned > 0 && line("warning", trn("{n} shared lesson goes on with other classes than usual.", "{n} shared lessons go on with other classes than usual.", thinned)),
  ].filter(Boolean);
  return lines.length ? [h("ul.rows.overview", lines)] : [];
}

/** @param {Change} change */
const when = ({ before }) => h("span.when", { title: periodsName(before.day, span(before)) }, periodsLabel(before.day, span(before)));

export function changesPanel() {
  const options = { actions: changeActions, say: showChange, when };
  if (onlyUncovered) {
    const asChange = (/** @type {Lesson} */ lesson) => ({ kind: "cancelled", lesson: lesson.id, before: lesson, after: lesson });
    const all = button(".link", tr("Show all changes"), () => (onlyUncovered = false));
    return changeList(tr("Lessons that need cover"), uncovered().map(asChange), { ...options, above: [h("div", all)] });
  }
  /** @type {Change[] | undefined} */
  const proposed = proposal.current?.changes;
  const changes = (proposed ?? day.timetable.changes).filter(({ after }) => !after.event && (!proposed || (after.date ?? day.shown) === day.shown));
  const above = overview(changes.filter(goesWithoutSaying));
  return changeList(proposed ? tr("Proposed changes") : tr("Published changes"), changes.filter((change) => !goesWithoutSaying(change) && (proposed || !isCutOff(change))), { ...options, above });
}

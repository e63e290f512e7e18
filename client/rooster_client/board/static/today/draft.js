// @ts-check
// The date on the screen, and what has been entered for it but not yet published.

import { school } from "../core/known.js";
import { remember } from "../core/memory.js";
import { span } from "../core/school.js";

/** @import { Base } from "../core/known.js" */
/** @import { Absence, Entry, Lesson, Policy, Request, Revision, Timetable } from "../core/protocol.js" */

/**
 * @typedef {object} Decision
 * @property {string} text
 * @property {string} subject A later decision on the same subject replaces it.
 * @property {string} [lifts] Another subject that it replaces.
 * @property {Request} [request]
 * @property {Request[]} [requests]
 * @property {Policy} [policy]
 * @property {string} [neverAsk]
 * @property {string[]} [insteadOf] It goes when the absence of one of these is taken back.
 * @property {boolean} [anyDate] It names no lesson, so it holds for whichever dates are chosen.
 */

export const day = {
  date: "", // the chosen date, on which new absences start
  today: "", // the school's date when the page was last open
  shown: "", // the date in the grid: a later one, where a proposal has several
  base: /** @type {Base | null} */ (null),
  // Null until it has been read, before which the view is not drawn.
  timetable: /** @type {Timetable} */ (/** @type {unknown} */ (null)),
  held: /** @type {{ first_period?: number | null, last_period?: number | null }} */ ({}), // of a shortened day
  // As published:
  absences: /** @type {Absence[]} */ ([]),
  entries: /** @type {Entry[]} */ ([]),
  events: /** @type {Revision[]} */ ([]),
};

export const emptyDraft = () => ({
  absent: /** @type {{ who: string, periods: number[] | null, reason: string }[]} */ ([]),
  editing: /** @type {string | null} */ (null), // whose periods and reason are open
  until: /** @type {string | null} */ (null),
  decisions: /** @type {Decision[]} */ ([]),
  amending: /** @type {{ absence: Absence | Entry, periods: number[] | null, until: string, withdraw: boolean } | null} */ (null),
});

export const draft = emptyDraft();

remember("day", day, ["date", "today"]);
remember("draft", draft, ["absent", "editing", "until", "decisions", "amending"]);

/** The absences on the shown date, as they would be once the draft is published. */
export function absences() {
  const { amending } = draft;
  const published = day.absences.flatMap((absence) => {
    if (absence.id !== amending?.absence.id) return [absence];
    return amending.withdraw || amending.until < day.shown ? [] : [{ ...absence, periods: amending.periods }];
  });
  return [...draft.absent, ...published];
}

/** @param {string} id @param {number} period */
export const isAway = (id, period) => absences().some(({ who, periods }) => who === id && (periods?.includes(period) ?? true));

/** Whether any of them is away during the lesson. @param {Lesson} lesson @param {string[]} ids */
export const absentDuring = (lesson, ids) => ids.some((id) => span(lesson).some((period) => isAway(id, period)));

/** The browser's own choice lasts until the school's policy says something else than it did then. */
export function findsSubstitutes() {
  const chosen = localStorage.getItem(`cover under ${Boolean(school.policy.cover)}`);
  return chosen === null ? Boolean(school.policy.cover) : chosen === "true";
}

/** @param {boolean} wanted */
export const chooseSubstitutes = (wanted) => localStorage.setItem(`cover under ${Boolean(school.policy.cover)}`, String(wanted));

/** @returns {Policy} */
export function policy() {
  const spared = draft.decisions.flatMap((decision) => decision.neverAsk ?? []);
  const eased = Object.assign({}, ...draft.decisions.map((decision) => decision.policy));
  return { cover: findsSubstitutes(), ...eased, never_ask: [...(eased.never_ask ?? school.policy.never_ask ?? []), ...spared] };
}

/** @returns {Request[]} */
export const requests = () => [
  ...draft.absent.map(({ who, periods, reason }) => ({ kind: "absent", who, periods, reason: reason.trim() || null })),
  ...draft.decisions.flatMap((decision) => decision.requests ?? decision.request ?? []),
];

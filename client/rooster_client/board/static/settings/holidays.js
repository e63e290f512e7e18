// @ts-check
// Holidays, and dates that are shortened, have other bells, or follow another day's timetable.

import { h, icon } from "../core/dom.js";
import { school } from "../core/known.js";
import { tr } from "../core/language.js";
import { dayName } from "../core/school.js";
import { range } from "../core/words.js";
import { button, iconButton, toggle } from "../parts/controls.js";
import { dateField, selectField, textField } from "../parts/fields.js";
import { bellFields, longestDay } from "./bells.js";
import { edits } from "./edits.js";
import { editableList } from "./table.js";

/** @import { Holiday, SpecialDay } from "../core/protocol.js" */

export const title = tr("Holidays and special days");

/** @param {Holiday} holiday */
function holidayCells(holiday) {
  const begin = (/** @type {string} */ date) => Object.assign(holiday, { from: date, to: holiday.to < date ? date : holiday.to });
  return [
    textField(tr("Name"), holiday.name, (text) => (holiday.name = text), { bare: true }),
    dateField(tr("First day"), holiday.from, begin, { bare: true, required: true }),
    dateField(tr("Last day"), holiday.to, (date) => (holiday.to = date), { bare: true, required: true, min: holiday.from }),
  ];
}

/** @param {SpecialDay} special @param {number} index */
function specialDay(special, index) {
  const { days } = edits.calendar;
  const usual = ["", tr("As usual")];
  const periods = [usual, ...longestDay().map(({ label }, position) => [position + 1, label])];
  const choice = (/** @type {string} */ caption, /** @type {"day" | "first_period" | "last_period"} */ name, choices = periods) =>
    selectField(caption, choices, special[name] ?? "", (value) => (special[name] = value ? Number(value) : null));
  const ownBells = (/** @type {boolean} */ wanted) => (special.bells = wanted ? longestDay().map(({ start = "", end = "" }) => [start, end]) : []);
  return h(
    "div.special",
    { key: `${index} of ${days.length}`, role: "group", "aria-label": special.name || tr("Special day") },
    h(
      "div.inline-fields",
      dateField(tr("Date"), special.date, (date) => (special.date = date), { required: true }),
      textField(tr("Name"), special.name, (text) => (special.name = text)),
      iconButton("cancelled", tr("Remove"), () => days.splice(index, 1)),
    ),
    h(
      "div.inline-fields",
      choice(tr("Follows the timetable of"), "day", [usual, ...range(1, school.days.length).map((day) => [day, dayName(day)])]),
      choice(tr("First period"), "first_period"),
      choice(tr("Last period"), "last_period"),
    ),
    toggle(tr("Other bells"), Boolean(special.bells?.length), ownBells),
    special.bells?.length ? bellFields(special.bells, (bells) => (special.bells = bells)) : null,
  );
}

export function fields() {
  const { holidays, days } = edits.calendar;
  return [
    h("h2.title", tr("Holidays")),
    editableList(holidays, [tr("Name"), tr("First day"), tr("Last day")], holidayCells, tr("Add a holiday"), () => ({ name: "", from: "", to: "" })),
    h("h2.title", tr("Special days")),
    h("p.muted", tr("A date that is shortened, has other bells, or follows another day's timetable.")),
    days.map(specialDay),
    h("div", button(".small", [icon("add"), tr("Add a special day")], () => days.push({ date: "" }))),
  ];
}

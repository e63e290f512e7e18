// @ts-check
// When each period starts and ends.

import { h } from "../core/dom.js";
import { school } from "../core/known.js";
import { tr } from "../core/language.js";
import { button } from "../parts/controls.js";
import { numberField, textField } from "../parts/fields.js";
import { edits } from "./edits.js";
import { fieldTable } from "./table.js";

/** @import { Period } from "../core/protocol.js" */

const pattern = { start: "08:30", lesson: 45, pause: 5 };

export const title = tr("Bells");

export const longestDay = () => school.days.reduce((most, { periods }) => (periods.length > most.length ? periods : most), /** @type {Period[]} */ ([]));

/** @param {string} time */
const minutes = (time) => Number(time.slice(0, 2)) * 60 + Number(time.slice(3, 5));

/** @param {number} total */
const asTime = (total) => new Date(Math.min(total, 1439) * 60_000).toISOString().slice(11, 16);

/** @returns {string[][]} */
const evenBells = () =>
  longestDay().map((_, index) => {
    const start = minutes(pattern.start) + index * (pattern.lesson + pattern.pause);
    return [asTime(start), asTime(start + pattern.lesson)];
  });

/** Times as they are, or those of the school's file where there are none. @param {string[][]} bells @param {(bells: string[][]) => unknown} change */
export function bellFields(bells, change) {
  const periods = longestDay();
  const shown = periods.map(({ start = "", end = "" }, index) => bells[index] ?? [start, end]);
  const required = shown.flat().some(Boolean) && bells.length > 0;
  function time(/** @type {number} */ index, /** @type {number} */ side, /** @type {string} */ caption) {
    const set = (/** @type {string} */ text) => change(shown.with(index, shown[index].with(side, text)));
    return textField(caption, shown[index][side], set, { bare: true, type: "time", required, maxlength: null });
  }
  /** A break: this period and all later ones start that much later. */
  function postpone(/** @type {number} */ from) {
    return change(shown.map((times, index) => (index < from ? times : times.map((text) => text && asTime(minutes(text) + 5)))));
  }
  const rows = periods.map(({ label: period }, index) => ({
    key: index,
    cells: [
      h("strong", period),
      time(index, 0, tr("Start of period {period}", { period })),
      time(index, 1, tr("End of period {period}", { period })),
      index > 0 && shown[index][0] && button(".link", tr("+5 minutes from here"), () => postpone(index)),
    ],
  }));
  return [
    h(
      "div.inline-fields",
      textField(tr("First bell"), pattern.start, (text) => (pattern.start = text), { type: "time", maxlength: null }),
      numberField(tr("Minutes a period"), pattern.lesson || undefined, (number) => (pattern.lesson = number ?? 0), { max: 300 }),
      numberField(tr("Minutes between"), pattern.pause, (number) => (pattern.pause = number ?? 0)),
      button("", tr("Fill in"), () => change(evenBells()), { busy: !pattern.start || !pattern.lesson }),
    ),
    h("div.bells", fieldTable([tr("Period"), tr("Starts"), tr("Ends"), ""], rows)),
  ];
}

export function fields() {
  const { calendar } = edits;
  return [
    h("p.muted", tr("Fill in even times, then correct those after the breaks.")),
    bellFields(calendar.bells, (bells) => (calendar.bells = bells.flat().some(Boolean) ? bells : [])),
    calendar.bells.length > 0 && h("div", button(".link", tr("Use the times in the school's file, if any"), () => (calendar.bells = []))),
  ];
}

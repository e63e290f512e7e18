// @ts-check
// Reasons for absence are health data: erasing those of the past.

import { call } from "../core/api.js";
import { h } from "../core/dom.js";
import { school } from "../core/known.js";
import { tr, trn } from "../core/language.js";
import { catchUp } from "../core/pulse.js";
import { fullDate } from "../core/words.js";
import { button, closeDialog, dialog, notice } from "../parts/controls.js";
import { dateField } from "../parts/fields.js";

let before = "";
let asking = false;

/** @type {number | null} */
let erased = null;

export const title = tr("Reasons for absence");

async function erase() {
  closeDialog();
  ({ erased } = await call("erase", { before, by: "board" }));
  await catchUp();
}

function confirmation() {
  return dialog(
    tr("Erase these reasons for good?"),
    () => (asking = false),
    h("p", tr("Absences that ended before {date} lose their reason. This cannot be undone.", { date: fullDate(before) })),
    h("div.actions", button(".primary", tr("Erase"), erase)),
  );
}

export function view() {
  before ||= school.status.today;
  function choose(/** @type {string} */ date) {
    before = date;
    erased = null;
  }
  return [
    h("p.muted", tr("A reason is health data, and is never published. Erasing it keeps the absence and its timetable. Older backups still hold it.")),
    h("div.inline-fields", dateField(tr("Absences that ended before"), before, choose), button("", tr("Erase…"), () => (asking = true))),
    erased !== null && notice({ tone: "good", title: trn("{n} reason was erased.", "{n} reasons were erased.", erased) }),
    asking && confirmation(),
  ];
}

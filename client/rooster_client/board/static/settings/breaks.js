// @ts-check
// Who supervises where between the periods.

import { h } from "../core/dom.js";
import { school } from "../core/known.js";
import { tr } from "../core/language.js";
import { breakName, dayName, ofKind, periodsOf } from "../core/school.js";
import { range } from "../core/words.js";
import { selectField, textField } from "../parts/fields.js";
import { edits } from "./edits.js";
import { editableList } from "./table.js";

/** @import { BreakDuty } from "../core/protocol.js" */

export const title = tr("Break duties");

/** @param {BreakDuty} duty */
function cells(duty) {
  const props = { bare: true, required: true };
  const days = range(1, school.days.length).map((day) => [day, dayName(day)]);
  const breaks = range(0, periodsOf(duty.day).length + 1).map((after) => [after, breakName(duty.day, after)]);
  const teachers = [["", tr("Choose…")], ...ofKind("teacher").map(({ id, label }) => [id, label])];
  return [
    textField(tr("Place"), duty.place, (text) => (duty.place = text), props),
    selectField(tr("Day"), days, duty.day, (day) => (duty.day = Number(day)), props),
    selectField(tr("When"), breaks, duty.after, (after) => (duty.after = Number(after)), props),
    selectField(tr("Teacher"), teachers, duty.who, (who) => (duty.who = who), props),
  ];
}

export function fields() {
  const duties = edits.settings.break_duties;
  const next = () => ({ place: "", day: 1, after: 0, ...duties.at(-1), who: "" });
  return [
    h("p.muted", tr("When one of these teachers is absent, a colleague who is in the building is asked. You can choose another.")),
    editableList(duties, [tr("Place"), tr("Day"), tr("When"), tr("Teacher")], cells, tr("Add a duty"), next),
  ];
}

// @ts-check
// Which week of the cycle a date is in, or which day of a rotation.

import { h } from "../core/dom.js";
import { school } from "../core/known.js";
import { tr } from "../core/language.js";
import { dayName, weekName } from "../core/school.js";
import { range } from "../core/words.js";
import { dateField, radioCards, selectField } from "../parts/fields.js";
import { edits } from "./edits.js";
import { editableList } from "./table.js";

export const title = tr("Week A");

const weeks = () => Math.max(...school.days.map(({ week }) => week));

export const applies = () => school.rotation || weeks() > 1;

export function fields() {
  const { calendar } = edits;
  const cycle = calendar.cycle ?? (school.rotation ? "rotation" : "weeks");
  const rotates = cycle === "rotation";
  const kinds = [
    ["weeks", tr("The weeks follow each other"), tr("The cycle runs on through holidays.")],
    ["school_weeks", tr("Holidays are skipped"), tr("After a week without school, the cycle goes on where it was.")],
    ["week_numbers", tr("Odd and even calendar weeks"), tr("Week A is every week with an odd number.")],
    ["rotation", tr("The days rotate"), tr("Each school day has the next day of the timetable, whatever its weekday.")],
  ].filter(([kind]) => kind !== "week_numbers" || weeks() === 2);
  if (weeks() === 1) kinds.splice(0, 2, ["weeks", tr("Every week is the same"), tr("This timetable has one week.")]);
  const places = rotates ? range(1, school.days.length).map((day) => [day, dayName(day)]) : range(1, weeks()).map((week) => [week, weekName(week)]);
  const start = rotates ? tr("A date that has the first day") : tr("A date in week A");
  return [
    radioCards(tr("How the cycle runs"), kinds, cycle, (kind) => (calendar.cycle = kind)),
    (rotates || (weeks() > 1 && cycle !== "week_numbers")) && [
      h("div.form.slim", dateField(start, calendar.cycle_start, (date) => (calendar.cycle_start = date))),
      editableList(
        calendar.restarts,
        [tr("On this date"), tr("The cycle starts again at")],
        (restart) => [
          dateField(tr("On this date"), restart.date, (date) => (restart.date = date), { bare: true, required: true }),
          selectField(tr("The cycle starts again at"), places, restart.at ?? 1, (at) => (restart.at = Number(at)), { bare: true }),
        ],
        tr("Start again on a date"),
        () => ({ date: "", at: 1 }),
      ),
    ],
  ];
}

// @ts-check
// Break duties: those of absent teachers, and who takes them.

import { h, icon } from "../core/dom.js";
import { tr, trn } from "../core/language.js";
import { breakName, label } from "../core/school.js";
import { button, closeDialog, dialog, panel } from "../parts/controls.js";
import { askCandidates, candidateList } from "./candidates.js";
import { day, draft } from "./draft.js";
import { decide } from "./state.js";

/** @import { Candidate, Duty } from "../core/protocol.js" */

/** @type {{ duty: Duty, list: import("./candidates.js").Shortlist } | null} */
let opened = null;

/** @param {Duty} duty */
const dutyName = ({ place, after }) => `${place}, ${breakName(day.timetable.day, after)}`;

/** @param {Duty} duty */
function open(duty) {
  const { list, filled } = askCandidates(duty.id);
  opened = { duty, list };
  return filled;
}

/** @param {Duty} duty */
function row(duty) {
  const { who, substitute, needs_cover: vacant } = duty;
  const mark = vacant ? "cancelled" : substitute && "covered";
  const teacher = substitute
    ? tr("{name} for {other}", { name: label(substitute), other: label(who) })
    : vacant ? tr("{name} is absent", { name: label(who) }) : label(who);
  return h(
    "li",
    { key: duty.id },
    mark && h("span.token", { class: mark }, icon(mark)),
    h("span", `${dutyName(duty)}: ${teacher}`),
    !draft.amending && button(".small", tr("Substitute…"), () => open(duty), { "aria-label": tr("Substitute: {what}", { what: dutyName(duty) }) }),
  );
}

export function dutiesPanel() {
  const { duties } = day.timetable;
  const changed = duties.filter((duty) => duty.needs_cover || duty.substitute);
  const usual = duties.filter((duty) => !changed.includes(duty));
  if (!duties.length) return null;
  return panel(
    tr("Break duties"),
    changed.length > 0 && h("ul.rows", changed.map(row)),
    usual.length > 0 && h("details", h("summary", trn("{n} duty as usual", "{n} duties as usual", usual.length)), h("ul.rows", usual.map(row))),
  );
}

export function dutyDialog() {
  if (!opened) return null;
  const { duty, list } = opened;
  function choose(/** @type {Candidate} */ { who, objections }) {
    closeDialog();
    const request = { kind: "cover", lesson: duty.id, who, force: objections.length > 0 || !duty.needs_cover };
    return decide({ subject: duty.id, text: `${dutyName(duty)}: ${label(who)}`, request });
  }
  return dialog(dutyName(duty), () => (opened = null), h("p.muted", label(duty.who)), candidateList(list, [duty.substitute], choose));
}

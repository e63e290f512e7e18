// Acting on one change: the buttons beside its sentence.

import { tr } from "../core/language.js";
import { button } from "../parts/controls.js";
import { sayChange } from "../parts/sentences.js";
import { verdicts } from "./decisions.js";
import { absentDuring, draft } from "./draft.js";
import { openLesson } from "./lesson-dialog.js";
import { decide, proposal, undecide } from "./state.js";

export const away = (lesson) => absentDuring(lesson, [...lesson.teachers, ...lesson.classes]);

/** Not a meeting, standby, or a lesson whose classes are all away. */
export function takesSubstitute(lesson) {
  if (lesson.event || lesson.gave_way_to || lesson.mark === "standby") return false;
  if (lesson.classes.length) return !lesson.classes.every((id) => absentDuring(lesson, [id]));
  return lesson.mark === "duty" || lesson.students.length > 0;
}

/** Cancelled although its people are there. */
export const lacksRoom = (lesson) => lesson.cancelled && !lesson.gave_way_to && !lesson.merged_into && !away(lesson) && absentDuring(lesson, lesson.rooms);

const coverable = (lesson) =>
  takesSubstitute(lesson) && (lesson.needs_cover || Boolean(lesson.substitute) || (lesson.cancelled && absentDuring(lesson, lesson.teachers)));

export function pinAndReject(change, act) {
  // What was chosen by hand is taken back in the list of decisions.
  if (draft.decisions.some(({ request }) => request?.lesson === change.lesson && (request.force || request.into || (request.periods && request.kind !== "block")))) return null;
  const { pin, reject } = verdicts(change, away);
  const pinned = pin && draft.decisions.find(({ text }) => text === pin.text);
  const named = (verb) => ({ "aria-label": `${verb}: ${sayChange(change)}`, busy: !proposal.ready });
  return [
    pin &&
      button(".small", pinned ? tr("Pinned") : tr("Pin"), () => (pinned ? undecide(pinned) : act(pin)), {
        ...named(pinned ? tr("Pinned") : tr("Pin")),
        "aria-pressed": Boolean(pinned),
        title: tr("Keep this change, whatever else is solved again"),
      }),
    reject &&
      button(".small", tr("Reject"), () => act(reject), { ...named(tr("Reject")), title: tr("Solve again without this change") }),
  ];
}

export function changeActions(change) {
  if (draft.amending) return null;
  const what = sayChange(change);
  return [
    coverable(change.after) &&
      button(".small", change.after.substitute ? tr("Other…") : tr("Substitute…"), () => openLesson(change.after), {
        "aria-label": change.after.substitute ? tr("Other substitute: {what}", { what }) : tr("Substitute: {what}", { what }),
      }),
    lacksRoom(change.after) && button(".small", tr("Room…"), () => openLesson(change.after), { "aria-label": `${tr("Room")}: ${what}` }),
    proposal.current && pinAndReject(change, decide),
  ];
}

// @ts-check
// A lesson's change in a sentence. The day and the period that it had are left to the list that shows it.

import { h } from "../core/dom.js";
import { tr } from "../core/language.js";
import { label, lessonName, periodsName, placeName, school, span, subjectName } from "../core/school.js";
import { joined, listed } from "../core/words.js";
import { missing } from "./lesson.js";

/** @import { Change } from "../core/protocol.js" */

/** @param {string[]} ids */
const names = (ids) => joined(ids.map(label));

/** All that differs, the most telling first. @param {Change} change */
function facts({ kind, before, after }) {
  if (after.merged_into) return [tr("joins another class")];
  if (after.cancelled) return [kind === "dropped" ? tr("is dropped") : tr("is cancelled")];
  if (after.needs_cover) return [tr("has nobody")];
  const found = [];
  if (before.cancelled && !after.substitute) found.push(tr("is held after all"));
  if (after.day !== before.day) found.push(tr("moves to {place}", { place: placeName(after) }));
  else if (after.period !== before.period) found.push(tr("moves to {place}", { place: periodsName(after.day, span(after)) }));
  if (after.substitute && after.substitute !== before.substitute) found.push(tr("is covered by {name}", { name: label(after.substitute) }));
  else if (before.substitute && !after.substitute) found.push(tr("is no longer covered by {name}", { name: label(before.substitute) }));
  if (after.rooms.length && String(after.rooms) !== String(before.rooms)) found.push(tr("is in {room}", { room: names(after.rooms) }));
  /** @type {string[][]} */
  const [lacked, lacks] = [missing(before), missing(after)];
  const gone = lacks.filter((who) => !lacked.includes(who));
  const back = lacked.filter((who) => !after.absent.includes(who));
  if (gone.length) found.push(tr("goes on without {names}", { names: names(gone) }));
  if (back.length) found.push(tr("has {names} back", { names: names(back) }));
  return found;
}

/** @param {Change} change */
function predicate(change) {
  const found = facts(change);
  return found.length ? joined(found) : tr("goes on with other pupils");
}

/** @param {Change} change */
export const sayChange = (change) => `${lessonName(change.after)} ${predicate(change)}`;

/** Under its class's heading, the eye needs the teacher rather than the class. @param {Change} change */
export function showChange(change) {
  const { after } = change;
  const [name, subject] = [lessonName(after), subjectName(after.subject)];
  if (!name.startsWith(subject)) return sayChange(change);
  const named = after.cancelled || after.substitute ? [after.substitute] : after.absent;
  const teachers = [...after.teachers, ...after.absent].filter((id) => !named.includes(id) && school.resources.get(id)?.kind === "teacher");
  const whose = listed(teachers.map(label), 2);
  return [h("strong", subject), h("span.unseen", name.slice(subject.length)), ` ${predicate(change)} `, whose && h("small", `(${whose})`)];
}

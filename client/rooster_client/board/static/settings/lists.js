// @ts-check
// Lists of subjects, classes and groups in the policy: what is standby, a duty, or needs no cover.

import { call } from "../core/api.js";
import { h, icon } from "../core/dom.js";
import { school } from "../core/known.js";
import { tr } from "../core/language.js";
import { label, subjectName } from "../core/school.js";
import { button } from "../parts/controls.js";
import { chips } from "../parts/fields.js";
import { createPicker, namedGroups, pickable } from "../parts/picker.js";
import { editedPolicy, edits } from "./edits.js";

/** @import { Lesson } from "../core/protocol.js" */
/** @typedef {"standby" | "duties" | "no_cover" | "frozen"} ListName */

const SUGGESTED = 10;

/** @type {string[]} subjects that no pupil attends, the commonest first */
let withoutPupils = [];

export const title = tr("Standby and duties");

export async function open() {
  /** @type {{ lessons: Lesson[] }} */
  const { lessons } = await call("timetable");
  const taught = new Set(lessons.filter(({ classes, students }) => classes.length + students.length > 0).map(({ subject }) => subject));
  const others = lessons.map(({ subject }) => subject).filter((subject) => !taught.has(subject));
  const count = (/** @type {string} */ subject) => others.filter((other) => other === subject).length;
  withoutPupils = [...new Set(others)].sort((a, b) => count(b) - count(a));
}

export const classesAndGroups = () => [...pickable("class"), ...namedGroups()];
const everything = () => [...school.subjects.map((id) => ({ id, label: id, kind: "subject" })), ...classesAndGroups()];

/** Gives a view of one of the policy's lists. @param {ListName} name @param {string} caption @param {string} hint */
export function policyList(name, caption, hint, among = everything) {
  const chosen = () => /** @type {string[]} */ (editedPolicy()[name] ?? []);
  const set = (/** @type {string[]} */ ids) => (edits.settings.policy[name] = ids);
  const add = (/** @type {string} */ id) => set([...new Set([...chosen(), id])]);
  const picker = createPicker(name, caption, add, among);
  const offer = (/** @type {string} */ id) => button(".small", [icon("add"), subjectName(id)], () => add(id), { "aria-label": `${caption}: ${id}` });
  return (/** @type {string[]} */ offers = []) =>
    h(
      "div.list",
      { key: name },
      picker({ placeholder: among === everything ? tr("Subject, class or group") : tr("Class or group") }),
      h("small", hint),
      chips(chosen(), set, (id) => subjectName(label(id))),
      offers.length > 0 && h("div.adding", h("small", tr("Without pupils:")), offers.map(offer)),
    );
}

const standby = policyList("standby", tr("Standby"), tr("These teachers are free, and are asked first."));
const duties = policyList("duties", tr("Duties"), tr("These need cover even without a class, such as supervising the library."));
const noCover = policyList("no_cover", tr("Needs no cover"), tr("Nobody is sought for these, as when seniors study alone."));

export function fields() {
  const policy = editedPolicy();
  const marked = [policy.standby, policy.duties, policy.no_cover].flat();
  const offers = withoutPupils.filter((subject) => !marked.includes(subject)).slice(0, SUGGESTED);
  return h("div.form.roomy", standby(offers), duties(offers), noCover());
}

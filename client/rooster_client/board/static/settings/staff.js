// @ts-check
// The teachers: mail addresses, who may be asked to cover and how often, and the list of outside teachers.

import { h, icon } from "../core/dom.js";
import { school } from "../core/known.js";
import { languages, tr } from "../core/language.js";
import { label, ofKind } from "../core/school.js";
import { plain } from "../core/words.js";
import { button, iconButton } from "../parts/controls.js";
import { numberField, selectField, textField } from "../parts/fields.js";
import { editedPolicy, edits } from "./edits.js";
import { fieldTable } from "./table.js";

/** @import { Teacher } from "../core/protocol.js" */

let typed = "";
let newcomer = "";

export const title = tr("Staff");

/** @param {string} id @returns {Teacher} */
const teacher = (id) => (Object.hasOwn(edits.settings.teachers, id) ? edits.settings.teachers[id] : {});

/** @param {string} id @param {Teacher} change */
const update = (id, change) => (edits.settings.teachers = { ...edits.settings.teachers, [id]: { ...teacher(id), ...change } });

/** @param {string} id @param {"day" | "week"} per @param {string} caption */
function cap(id, per, caption) {
  const caps = editedPolicy().teacher_caps ?? {};
  const set = (/** @type {number | undefined} */ most) => (edits.settings.policy.teacher_caps = { ...caps, [id]: { ...caps[id], [per]: most } });
  const usual = editedPolicy()[per === "day" ? "cover_cap" : "weekly_cover_cap"];
  return numberField(`${caption}: ${label(id)}`, caps[id]?.[per], set, { bare: true, placeholder: usual });
}

/** @param {string} id */
function mayBeAsked(id) {
  /** @type {string[]} */
  const spared = editedPolicy().never_ask ?? [];
  const onchange = () => (edits.settings.policy.never_ask = spared.includes(id) ? spared.filter((other) => other !== id) : [...spared, id]);
  return h("input", { type: "checkbox", checked: !spared.includes(id), onchange, "aria-label": `${tr("May be asked")}: ${label(id)}` });
}

/** @param {string} id */
const contact = (id) => [
  h("strong", label(id)),
  textField(`${tr("Mail address")}: ${label(id)}`, teacher(id).email, (text) => update(id, { email: text.trim() || undefined }), { bare: true, type: "email" }),
  selectField(`${tr("Language")}: ${label(id)}`, [["", tr("The school's")], ...Object.entries(languages)], teacher(id).language ?? "", (code) => update(id, { language: code || undefined }), { bare: true }),
];

/** @param {string} id */
function subjects(id) {
  const onchange = (/** @type {{ target: HTMLInputElement }} */ { target }) =>
    update(id, { subjects: target.value.split(",").map((text) => text.trim()).filter(Boolean) });
  return h("input", { value: teacher(id).subjects?.join(", ") ?? "", onchange, "aria-label": `${tr("Subjects")}: ${label(id)}` });
}

function outsiders() {
  const ids = Object.keys(edits.settings.teachers).filter((id) => teacher(id).outside);
  const remove = (/** @type {string} */ id) => iconButton("cancelled", tr("Remove {name}", { name: id }), () => delete edits.settings.teachers[id]);
  const name = newcomer.trim();
  const onStaff = school.resources.has(name) && !school.outside.includes(name);
  function add() {
    update(name, { outside: true });
    newcomer = "";
  }
  function onkeydown(/** @type {KeyboardEvent} */ event) {
    if (event.key !== "Enter") return;
    event.preventDefault();
    if (name && !onStaff) add();
  }
  return [
    h("h2.title", tr("Outside teachers")),
    h("p.muted", tr("They are asked only on the dates for which you book them.")),
    fieldTable([tr("Name"), tr("Mail address"), tr("Language"), tr("Subjects"), ""], ids.map((id) => ({ key: id, cells: [...contact(id), subjects(id), remove(id)] }))),
    h(
      "div.inline-fields",
      textField(tr("New outside teacher"), newcomer, (text) => (newcomer = text), {
        onkeydown,
        hint: onStaff ? tr("The school already has that name.") : undefined,
        invalid: name && tr("Add this teacher first, or empty this field."),
      }),
      button("", [icon("add"), tr("Add")], add, { busy: !name || onStaff }),
    ),
  ];
}

export function fields() {
  const ids = ofKind("teacher").map(({ id }) => id).filter((id) => !school.outside.includes(id) && plain(label(id)).includes(plain(typed)));
  const [daily, weekly] = [tr("Most a day"), tr("Most a week")];
  const rows = ids.map((id) => ({ key: id, cells: [...contact(id), mayBeAsked(id), cap(id, "day", daily), cap(id, "week", weekly)] }));
  return [
    outsiders(),
    h("h2.title", tr("Teachers")),
    h("p.muted", tr("A teacher with a mail address is told when their day changes. The limits are periods of cover.")),
    h("div", textField(tr("Find a name"), typed, (text) => (typed = text), { bare: true, type: "search", placeholder: tr("Find a name") })),
    fieldTable([tr("Name"), tr("Mail address"), tr("Language"), tr("May be asked"), daily, weekly], rows),
  ];
}

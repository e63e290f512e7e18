// @ts-check
// What happens when a teacher is absent: the named policies, and each of their choices in plain words.

import { h } from "../core/dom.js";
import { school } from "../core/known.js";
import { tr } from "../core/language.js";
import { toggle } from "../parts/controls.js";
import { chips, numberField, radioCards } from "../parts/fields.js";
import { createPicker, pickable } from "../parts/picker.js";
import { editedPolicy, edits } from "./edits.js";
import { classesAndGroups, policyList } from "./lists.js";

export const title = tr("When a teacher is absent");

const PRESETS = [
  ["", tr("Close the gaps"), tr("Lessons move within the day, and no other lesson is given up. You choose any substitutes.")],
  ["move_and_send_home", tr("Move and send home"), tr("Lessons move, and a first or last lesson may be dropped so that a class has no idle period.")],
  ["cover_everything", tr("Cover everything"), tr("No class is left alone while a teacher who may be asked is free.")],
  ["cover_juniors", tr("Cover the juniors only"), tr("The junior classes get a substitute. The seniors' lessons are moved or cancelled.")],
];

/** What a named policy decides, and so takes back from the switches. */
const DECIDED = /** @type {const} */ (["cover", "drop", "send_home", "never_alone", "cover_for", "ask_early", "split_doubles"]);

/** @type {["cover" | "never_alone" | "split_doubles" | "send_home" | "drop" | "keep_hours", string][]} */
const SWITCHES = [
  ["cover", tr("Find substitutes")],
  ["never_alone", tr("Above all, leave no class without a teacher")],
  ["split_doubles", tr("A double that nobody can cover whole is covered in parts")],
  ["send_home", tr("A first or last lesson may be dropped to close a gap")],
  ["drop", tr("Any lesson may be dropped to close a gap")],
  ["keep_hours", tr("Keep everyone's usual hours")],
];

const USUAL_NOTICE = 30; // minutes, as the daemon takes it

const TERMS = {
  class_idle: tr("An idle period for a class"),
  dropped: tr("A lesson that is dropped"),
  moved: tr("A lesson that moves"),
  covered: tr("A period of cover"),
  cover_rank: tr("A less suitable substitute"),
  teacher_idle: tr("An idle period for a teacher"),
  student_idle: tr("An idle period for a student"),
  late_finish: tr("A day that ends a period later"),
  room_changed: tr("Another room"),
  wishes: tr("A broken wish of the school"),
};

const juniors = () => edits.settings.groups.juniors ?? school.groups.juniors ?? [];
const setJuniors = (/** @type {string[]} */ ids) => (edits.settings.groups.juniors = ids);
const juniorPicker = createPicker("juniors", tr("The junior classes"), (/** @type {string} */ id) => setJuniors([...new Set([...juniors(), id])]), () => pickable("class"));
const frozen = policyList("frozen", tr("Never move the lessons of"), tr("Their lessons can still be covered or cancelled."), classesAndGroups);

/** @param {string} preset */
function choose(preset) {
  const { policy } = edits.settings;
  for (const name of DECIDED) delete policy[name];
  policy.preset = preset || undefined;
}

/** The set-up asks this alone. */
export function essentials() {
  const { preset = "" } = edits.settings.policy;
  return [
    radioCards(title, PRESETS, preset, choose),
    preset === "cover_juniors" && h("div.list", juniorPicker({ placeholder: tr("Add a class") }), chips(juniors(), setJuniors)),
  ];
}

function switches() {
  const { policy } = edits.settings;
  // The daemon knows what a named policy sets, so its switches are shown once it is saved.
  if (policy.preset !== school.settings.policy.preset) return h("p.muted", tr("Save this choice to adjust its details."));
  const early = tr("Periods that a substitute may be asked in early");
  return [
    SWITCHES.map(([name, text]) => toggle(text, Boolean(editedPolicy()[name]), (/** @type {boolean} */ on) => (policy[name] = on))),
    h("div.inline-fields", numberField(early, policy.ask_early, (number) => (policy.ask_early = number), { placeholder: school.policy.ask_early ?? 0 })),
  ];
}

function weights() {
  const table = editedPolicy().weights ?? {};
  const one = (/** @type {string[]} */ [term, text]) =>
    numberField(text, table[term] ?? 0, (weight) => (edits.settings.policy.weights = { ...table, [term]: weight ?? 0 }), { max: 1_000_000 });
  return h(
    "details",
    h("summary", tr("What weighs how much")),
    h("div.form", h("p.muted", tr("Each of these adds its weight to the cost. The proposal is the timetable that costs least.")), h("div.weights", Object.entries(TERMS).map(one))),
  );
}

export function fields() {
  const { policy } = edits.settings;
  const cap = (/** @type {"cover_cap" | "weekly_cover_cap"} */ name, /** @type {string} */ caption) =>
    numberField(caption, policy[name], (number) => (policy[name] = number), { placeholder: school.policy[name] ?? tr("no limit") });
  const setNotice = (/** @type {number | undefined} */ minutes) => (policy.notice = minutes);
  return [
    essentials(),
    h("h2.title", tr("In detail")),
    h("div.form", switches()),
    h("div.inline-fields", cap("cover_cap", tr("Most periods of cover a day")), cap("weekly_cover_cap", tr("Most periods of cover a week"))),
    h("div.inline-fields", numberField(tr("Minutes needed to tell a class that it starts later"), policy.notice, setNotice, { max: 1440, placeholder: school.policy.notice ?? USUAL_NOTICE })),
    frozen(),
    weights(),
  ];
}

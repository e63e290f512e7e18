// @ts-check
// All that is not an absence: events, notes, outside teachers and replacements, entered and published.

import { h, icon } from "../core/dom.js";
import { forPeople } from "../core/hints.js";
import { school } from "../core/known.js";
import { tr } from "../core/language.js";
import { label, ofKind, periodsName } from "../core/school.js";
import { joined, shortDate } from "../core/words.js";
import { button, closeDialog, dialog, panel } from "../parts/controls.js";
import { chips, dateField, form, periodButtons, selectField, textField } from "../parts/fields.js";
import { ALL_CLASSES, createPicker, namedGroups, pickable } from "../parts/picker.js";
import { absences, day, draft } from "./draft.js";
import { amend, decide, proposal } from "./state.js";

/** @import { Entry, Request } from "../core/protocol.js" */

const blank = () => ({
  kind: "",
  title: "",
  text: "",
  who: /** @type {string[]} */ ([]),
  rooms: /** @type {string[]} */ ([]),
  subjects: /** @type {string[]} */ ([]),
  periods: /** @type {number[] | null} */ (null),
  by: "",
  until: draft.until ?? day.date,
  trouble: "",
});

let entered = blank();

/** @param {"who" | "rooms" | "subjects"} field @returns {(id: string) => unknown} */
const adding = (field) => (id) => (entered[field] = [...new Set([...entered[field], id])]);

/** @param {string} id */
const attendant = (id) => (id === ALL_CLASSES ? tr("All classes") : label(id));

const everyClass = () => ({ id: ALL_CLASSES, label: tr("All classes"), kind: "named" });
const attendants = createPicker("attendants", tr("Who takes part?"), adding("who"), () => [everyClass(), ...namedGroups(), ...pickable("class", "teacher", "group", "student")]);
const rooms = createPicker("rooms", tr("Rooms, if any"), adding("rooms"), () => pickable("room"));
const reader = createPicker("reader", tr("For whom?"), (/** @type {string} */ id) => (entered.who = [id]), () => pickable("class", "teacher"));
const subjects = createPicker("subjects", tr("Subjects, if any"), adding("subjects"), () => school.subjects.map((id) => ({ id, label: id, kind: "subject" })));

const periods = () => periodButtons(tr("Which periods"), day.timetable.day, entered.periods, (chosen) => (entered.periods = chosen));
const when = () => (entered.periods ? periodsName(day.timetable.day, entered.periods) : tr("all day"));

/** The staff, and whoever is being booked from outside. */
function teachers() {
  const booked = draft.decisions.flatMap(({ request }) => (request?.kind === "supply" ? [String(request.who)] : []));
  const ids = new Set([...booked, ...ofKind("teacher").map(({ id }) => id)]);
  return [["", tr("Choose…")], ...[...ids].map((id) => [id, label(id)])];
}

/** @type {Record<string, { title: string, fields: () => unknown, text: () => string, request: () => Omit<Request, "kind"> }>} */
const KINDS = {
  event: {
    title: tr("Trip, exam or meeting"),
    fields: () => [
      textField(tr("Title"), entered.title, (text) => (entered.title = text), { required: true, autofocus: true }),
      attendants({ placeholder: tr("Classes, students and teachers") }),
      chips(entered.who, (ids) => (entered.who = ids), attendant),
      periods(),
      rooms({ placeholder: tr("Room") }),
      chips(entered.rooms, (ids) => (entered.rooms = ids)),
      textField(tr("Note"), entered.text, (text) => (entered.text = text), { maxlength: 500, hint: tr("Pupils and teachers can read it.") }),
    ],
    text: () => `${entered.title}: ${joined(entered.who.map(attendant))}, ${when()}`,
    request: () => ({ title: entered.title.trim(), who: entered.who, periods: entered.periods, rooms: entered.rooms, note: entered.text.trim() || null }),
  },
  note: {
    title: tr("Note"),
    fields: () => [
      textField(tr("Text"), entered.text, (text) => (entered.text = text), { required: true, autofocus: true, maxlength: 500, hint: tr("Pupils and teachers can read it.") }),
      reader({ placeholder: tr("The whole school, or a class or teacher") }),
      chips(entered.who, (ids) => (entered.who = ids)),
    ],
    text: () => `${entered.who.length ? label(entered.who[0]) : tr("Whole school")}: ${entered.text}`,
    request: () => ({ text: entered.text.trim(), who: entered.who[0] ?? null }),
  },
  supply: {
    title: tr("Outside teacher"),
    fields: () => [
      textField(tr("Name"), entered.title, (text) => (entered.title = text), { required: true, autofocus: true, list: "outside", hint: tr("Someone new, or from the list in the settings.") }),
      h("datalist", { id: "outside" }, school.outside.map((id) => h("option", { value: id }))),
      periods(),
      subjects({ placeholder: tr("Subject") }),
      chips(entered.subjects, (ids) => (entered.subjects = ids), String),
    ],
    text: () => tr("{name} comes in, {when}", { name: entered.title, when: when() }),
    request: () => ({ who: entered.title.trim(), periods: entered.periods, subjects: entered.subjects }),
  },
  replace: {
    title: tr("Replacement"),
    fields: () => [
      h("p.muted", tr("One teacher takes all the lessons of another that they can. Book an outside teacher first.")),
      selectField(tr("Whose lessons?"), teachers(), entered.who[0] ?? "", (id) => (entered.who = [id]), { required: true }),
      selectField(tr("Who takes them?"), teachers(), entered.by, (id) => (entered.by = id), { required: true }),
    ],
    text: () => tr("{name} replaces {other}", { name: label(entered.by), other: label(entered.who[0]) }),
    request: () => ({ who: entered.who[0], by: entered.by }),
  },
};

/** @param {string} kind */
function open(kind) {
  entered = { ...blank(), kind };
  if (kind !== "replace") return;
  const absence = absences().find(({ who }) => school.resources.get(who)?.kind === "teacher");
  entered.who = absence ? [absence.who] : [];
  if (absence && "to" in absence && !draft.until) entered.until = absence.to;
}

/** A refusal stays in the dialog, with all that was typed. */
async function add() {
  const mine = entered;
  if (mine.kind === "event" && !mine.who.length) return void (mine.trouble = tr("Choose who takes part."));
  const request = { kind: mine.kind, ...KINDS[mine.kind].request() };
  const decision = { subject: JSON.stringify(request), text: KINDS[mine.kind].text(), request, anyDate: true };
  if (await decide(decision, mine.until > day.date ? mine.until : null)) return entered === mine && closeDialog();
  const { title, lines = [], footer } = /** @type {{ title: string, lines?: string[], footer?: string }} */ (proposal.notice ?? { title: "" });
  mine.trouble = [...lines, footer].join(" ").trim() || title;
  proposal.notice = null;
}

export function arrangementDialog() {
  if (!entered.kind) return null;
  const { title, fields } = KINDS[entered.kind];
  const shared = draft.absent.length > 0 || draft.decisions.some(({ anyDate }) => anyDate);
  const hint = shared ? tr("It holds for everything in this proposal. Publish first to give this other dates.") : undefined;
  return dialog(
    title,
    () => (entered = blank()),
    h("p.muted", tr("From {date}", { date: shortDate(day.date) })),
    form(
      add,
      fields(),
      dateField(tr("Last day"), entered.until, (date) => (entered.until = date), { min: day.date, hint }),
      entered.trouble && h("p.trouble", { role: "alert" }, forPeople(entered.trouble)),
      h("div.actions", proposal.slow && h("span.muted", h("span.spinner"), " ", tr("Solving…")), h("button.primary", tr("Add"))),
    ),
  );
}

export function addButtons() {
  const one = (/** @type {string} */ kind, /** @type {string} */ text) => button(".small", [icon("add"), text], () => open(kind), { busy: Boolean(draft.amending) });
  return h(
    "div.adding",
    { role: "group", "aria-label": tr("Add") },
    one("event", tr("Event")),
    one("note", tr("Note")),
    one("supply", tr("Outside teacher")),
    one("replace", tr("Replacement")),
  );
}

export function publishedEntries() {
  const busy = proposal.question() !== null;
  const action = (/** @type {Entry} */ entry, /** @type {string} */ verb, /** @type {boolean} */ withdraw) =>
    button(".small", verb, () => amend(entry, withdraw), { busy, "aria-label": `${verb}: ${entry.text}`, title: busy && tr("Publish or discard the proposal first") });
  const row = (/** @type {Entry} */ entry) =>
    h(
      "li.stacked",
      { key: entry.id },
      h(
        "span",
        entry.text,
        entry.from !== entry.to && h("small", tr("{first} to {last}", { first: shortDate(entry.from), last: shortDate(entry.to) })),
        entry.objections.map((text) => h("small.objection.warn", icon("warning"), tr("Overruled: {objection}", { objection: text }))),
      ),
      h("span.row-actions", !entry.request.lesson && action(entry, tr("Change"), false), action(entry, tr("Withdraw"), true)),
    );
  return day.entries.length > 0 && panel(tr("Arranged"), h("ul.rows", day.entries.map(row)));
}

// Today: report absences, look at the proposal, publish.

import { h } from "../core/dom.js";
import { ofKind, school } from "../core/school.js";
import { addDays, isDate, longDate, shortDate } from "../core/words.js";
import { button, iconButton, requestList, segments, toggle } from "../parts/controls.js";
import { createPicker } from "../parts/picker.js";
import { changeList, consequences, proposalBar, proposalNotice, tally } from "../parts/proposal.js";
import { historyPanel, rulesPanel, warningsPanel } from "../parts/record.js";
import { draftAbsences, publishedAbsences } from "./absences.js";
import { changeActions, lessonDialog, say } from "./choices.js";
import { dayGrid, rowsBy } from "./grid.js";
import * as state from "./state.js";

const { day, draft, proposal } = state;
const PLURALS = { class: "Classes", teacher: "Teachers", room: "Rooms" };
const OTHER_ROWS = 30; // drawing all of a large school would slow every key down

const picker = createPicker("absent", "Who is absent?", state.reportAbsent, { leavers: true });
let chosenKind = null;
let showsAll = false;

export const title = "Today";

export const open = () => day.date === null && state.start();

export function onkeydown(event) {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) return state.publish();
}

function dateField() {
  const onchange = ({ target }) => isDate(target.value) && state.goTo(target.value);
  return h(
    "div.date",
    iconButton("previous", "Previous school day", () => state.step(-1)),
    h("input", { type: "date", "aria-label": "Date", value: day.date, onchange }),
    iconButton("next", "Next school day", () => state.step(1)),
  );
}

function entry() {
  const placeholder = draft.amending ? "Publish or discard first" : undefined;
  return h(
    "section.panel.entry",
    dateField(),
    picker({ focus: true, disabled: Boolean(draft.amending), placeholder }),
    draftAbsences(),
    toggle("Find substitutes", state.findsSubstitutes(), state.findSubstitutes),
  );
}

function publishedBar() {
  const { changes } = day.timetable;
  return h(
    "section.bar",
    h(
      "div.summary",
      h("div.headline", h("strong", changes.length ? tally(changes) : "The usual timetable"), changes.length > 0 && h("span.badge", "Published")),
      h("p.muted", "Type the name of whoever is absent, and a proposal appears here."),
    ),
  );
}

function heading(kinds, kind) {
  const { today } = school.status;
  const near = { [today]: "Today", [addDays(today, 1)]: "Tomorrow" }[day.shown];
  const dates = state.proposedDates();
  return [
    h(
      "div.heading",
      h("h1", longDate(day.shown)),
      near && h("span.badge", near),
      day.date !== today && button(".link", "Go to today", () => state.goTo(today)),
      kinds.length > 1 && segments("Rows", kinds.map((one) => [one, PLURALS[one]]), kind, (one) => (chosenKind = one)),
    ),
    dates.length > 1 && segments("Dates of the proposal", dates.map((date) => [date, shortDate(date)]), day.shown, state.show),
  ];
}

function timetable(kind) {
  if (day.timetable.day === null) {
    const holiday = school.calendar.holidays.find(({ from, to }) => from <= day.shown && day.shown <= to);
    const text = holiday?.name ? `There is no school on this date: ${holiday.name}.` : "There is no school on this date.";
    return h("div.panel.empty", h("p", text), button("", "Next school day", () => state.step(1)));
  }
  const { affected, others } = rowsBy(kind);
  const noun = PLURALS[kind].toLowerCase();
  const changes = proposal.current?.changes.filter(({ after }) => (after.date ?? day.shown) === day.shown);
  return [
    proposal.current?.warnings?.map((text) => h("p.muted", text)),
    affected.length > 0 && dayGrid(`Affected ${noun}`, affected, kind, true),
    changeList(changes ? "Proposed changes" : "Published changes", changes ?? day.timetable.changes, { actions: changeActions, say }),
    proposal.current && consequences(proposal.current),
    affected.length > 0 && others.length > 0 && h("h2.divider", `Other ${noun}`),
    others.length > 0 && dayGrid(`Unchanged ${noun}`, showsAll ? others : others.slice(0, OTHER_ROWS), kind, false),
    others.length > OTHER_ROWS &&
      button(".more", showsAll ? "Show fewer" : `Show all ${others.length} ${noun}`, () => (showsAll = !showsAll)),
  ];
}

export function view() {
  if (!day.timetable) return h("main.gate", h("span.spinner"));
  const kinds = Object.keys(PLURALS).filter((kind) => ofKind(kind).length);
  const kind = kinds.includes(chosenKind) ? chosenKind : (kinds[0] ?? "class");
  return h(
    "main.desk.today",
    h("div.controls", entry(), requestList("Your decisions", draft.decisions, state.undecide)),
    h(
      "div.work",
      h("div.pinned", proposal.question() ? proposalBar(proposal, state) : !proposal.notice && publishedBar(), proposalNotice(proposal)),
      heading(kinds, kind),
      timetable(kind),
    ),
    h(
      "div.record",
      publishedAbsences(),
      rulesPanel("Rules for this date", school.rules.filter(({ dates }) => dates.includes(day.shown))),
      historyPanel(day.events),
      warningsPanel(),
    ),
    lessonDialog(),
  );
}

// Today: report absences, look at the proposal, publish.

import { h, icon } from "../core/dom.js";
import { forPeople } from "../core/hints.js";
import { useBase } from "../core/known.js";
import { tr } from "../core/language.js";
import { dayName, ofKind, school, weekName } from "../core/school.js";
import { addDays, isDate, dateHeading, shortDate, weekday } from "../core/words.js";
import { staffList } from "../pages/papers.js";
import { button, iconButton, notice, requestList, segments, toggle } from "../parts/controls.js";
import { createPicker } from "../parts/picker.js";
import { consequences, proposalBar, proposalNotice, tally } from "../parts/proposal.js";
import { historyPanel, rulesPanel, warningsPanel } from "../parts/record.js";
import { draftAbsences, publishedAbsences } from "./absences.js";
import { addButtons, arrangementDialog, publishedEntries } from "./arrangements.js";
import { changesPanel, coverCount } from "./changes.js";
import { day, draft, findsSubstitutes } from "./draft.js";
import { dutiesPanel, dutyDialog } from "./duties.js";
import { dayGrid, rowsBy } from "./grid.js";
import { lessonDialog } from "./lesson-dialog.js";
import { remediesPanel } from "./remedies.js";
import * as state from "./state.js";

const { proposal } = state;
const ROWS = {
  class: { name: tr("Classes"), affected: tr("Affected classes"), others: tr("Unchanged classes") },
  teacher: { name: tr("Teachers"), affected: tr("Affected teachers"), others: tr("Unchanged teachers") },
  room: { name: tr("Rooms"), affected: tr("Affected rooms"), others: tr("Unchanged rooms") },
};
const OTHER_ROWS = 30; // drawing all of a large school would slow every key down

const picker = createPicker("absent", tr("Who is absent?"), state.reportAbsent);
let chosenKind = null;
let showsAll = false;

export const title = tr("Today");

export const open = state.start;

export function onkeydown(event) {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) return state.publish();
}

function dateField() {
  async function onchange({ target }) {
    if (isDate(target.value) && !(await state.goTo(target.value))) target.value = day.date;
  }
  return h(
    "div.date",
    iconButton("previous", tr("Previous school day"), () => state.step(-1)),
    h("input", { type: "date", "aria-label": tr("Date"), value: day.date, onchange }),
    iconButton("next", tr("Next school day"), () => state.step(1)),
  );
}

function entry() {
  const placeholder = draft.amending ? tr("Publish or discard first") : undefined;
  return h(
    "section.panel.entry",
    dateField(),
    picker({ focus: true, disabled: Boolean(draft.amending), placeholder }),
    draftAbsences(),
    toggle(tr("Find substitutes"), findsSubstitutes(), state.findSubstitutes),
    addButtons(),
  );
}

function publishedBar() {
  const { changes } = day.timetable;
  const events = day.entries.filter(({ request }) => request.kind === "event").length;
  const changed = changes.length + events > 0;
  return h(
    "section.bar",
    h(
      "div.summary",
      h("div.headline", h("strong", changed ? tally(changes, events) : tr("The usual timetable"))),
      h("div.subline", changed && h("span.badge", tr("Published")), coverCount(), h("p.muted", tr("Type the name of whoever is absent, and a proposal appears here."))),
    ),
    changed && h("a.button", { href: staffList(day.shown), target: "_blank" }, icon("print"), tr("Print the list")),
  );
}

/** Which day of the cycle the date has, where the weekday does not say it all. */
function cycleDay() {
  const own = school.days[day.timetable.day - 1];
  if (!own) return null;
  if (school.rotation || own.weekday !== weekday(day.shown)) return dayName(day.timetable.day);
  return school.days.some(({ week }) => week > 1) && weekName(own.week);
}

function heading() {
  const { today } = school.status;
  const near = { [today]: tr("Today"), [addDays(today, 1)]: tr("Tomorrow") }[day.shown];
  const dates = state.proposedDates();
  const special = day.timetable.day !== null && day.timetable.day_name;
  return [
    h(
      "div.heading",
      h("h1", dateHeading(day.shown)),
      [near, cycleDay(), special].filter(Boolean).map((text) => h("span.badge", text)),
      day.date !== today && button(".link", tr("Go to today"), () => state.goTo(today)),
    ),
    dates.length > 1 && segments(tr("Dates of the proposal"), dates.map((date) => [date, shortDate(date)]), day.shown, state.show),
  ];
}

function grids() {
  const kinds = Object.keys(ROWS).filter((kind) => ofKind(kind).length);
  const kind = kinds.includes(chosenKind) ? chosenKind : (kinds[0] ?? "class");
  const { affected, others } = rowsBy(kind);
  const words = ROWS[kind];
  return [
    h(
      "div.heading.divider",
      h("h2", affected.length ? words.affected : words.name),
      kinds.length > 1 && segments(tr("Rows"), kinds.map((one) => [one, ROWS[one].name]), kind, (one) => (chosenKind = one)),
    ),
    affected.length > 0 && dayGrid(words.affected, affected, kind, true),
    affected.length > 0 && others.length > 0 && h("h2.divider", words.others),
    others.length > 0 && dayGrid(words.others, showsAll ? others : others.slice(0, OTHER_ROWS), kind, false),
    others.length > OTHER_ROWS &&
      button(".more", showsAll ? tr("Show fewer") : tr("Show all {n}", { n: others.length }), () => (showsAll = !showsAll)),
  ];
}

function unrepaired() {
  const repair = () => state.decide({ subject: "repair", text: tr("Repair this day") });
  const title = tr("On this date lessons were only struck out. It is not yet repaired.");
  return day.timetable.unrepaired && !proposal.question() && notice({ tone: "warn", title }, button("", tr("Repair this day"), repair));
}

function timetable() {
  if (day.timetable.day === null) {
    const name = school.calendar.holidays.find(({ from, to }) => from <= day.shown && day.shown <= to)?.name;
    const text = name ? tr("There is no school on this date: {name}.", { name }) : tr("There is no school on this date.");
    return h("div.panel.empty", h("p", text), button("", tr("Next school day"), () => state.step(1)));
  }
  return [
    unrepaired(),
    proposal.current?.warnings?.map((text) => h("p.remark", icon("warning"), forPeople(text))),
    changesPanel(),
    remediesPanel(),
    dutiesPanel(),
    proposal.current && consequences(proposal.current),
    grids(),
  ];
}

/** The grid's periods stick below the bar, however many lines that has. */
function shareHeight(bar) {
  new ResizeObserver(() => document.documentElement.style.setProperty("--pinned", `${bar.offsetHeight}px`)).observe(bar);
}

export function view() {
  if (!day.timetable) return h("main.gate", h("span.spinner"));
  useBase(day.base);
  return h(
    "main.desk.today",
    h("div.controls", entry(), requestList(tr("Your decisions"), draft.decisions, state.undecide)),
    h(
      "div.work",
      h("div.pinned", { mounted: shareHeight }, proposal.question() ? proposalBar(proposal, state, coverCount()) : publishedBar(), proposalNotice(proposal)),
      heading(),
      timetable(),
    ),
    h(
      "div.record",
      publishedAbsences(),
      publishedEntries(),
      rulesPanel(tr("Rules for this date"), school.rules.filter(({ dates }) => dates.includes(day.shown))),
      historyPanel(day.events, tr("Nothing is published for this date.")),
      warningsPanel(),
    ),
    lessonDialog(),
    dutyDialog(),
    arrangementDialog(),
  );
}

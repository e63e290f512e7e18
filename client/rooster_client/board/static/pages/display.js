// The published changes, for the hall screen, phones and paper.

import { Failure, repeat, request } from "../core/api.js";
import { h, icon, mount, redraw } from "../core/dom.js";
import { follow, language, tr } from "../core/language.js";
import { subjectName } from "../core/school.js";
import { CLASSLESS, addDays, classOrder, dateHeading, plain, range } from "../core/words.js";
import { button, notice } from "../parts/controls.js";

const POLL_MILLISECONDS = 2000;
const PAGE_MILLISECONDS = 12_000;
const CARD_LINES = 7; // more go on another card, so that the columns fill evenly

let display = null;
let checked = null; // when it was last known to be right
let trouble = null;
let filter = localStorage.getItem("filter") ?? "";

const inHall = () => location.hash === "#hall";

const NEWS = {
  cancelled: () => tr("Cancelled"),
  covered: (line) => tr("Covered by {name}", { name: line.teachers }),
  moved: (line) => (line.was ? tr("Moved from {place}", { place: line.was }) : tr("Moved")),
  room_changed: (line) => tr("Now in {room}", { room: line.rooms }),
  joined: () => tr("With another class"),
  event: () => h("span.unseen", tr("Event")),
};

function entry(line) {
  const has = (mark) => line.marks.includes(mark);
  const known = [!has("covered") && line.teachers, !has("room_changed") && !has("cancelled") && line.rooms];
  return h(
    "li",
    h("span.when", line.when),
    h("span.what", h("strong", subjectName(line.subject)), h("small", known.filter(Boolean).join(" · "))),
    h(
      "span.news",
      line.marks.map((mark) => h("span.mark", { class: mark }, icon(mark), NEWS[mark](line))),
      line.without && h("span.mark", tr("Without {names}", { names: line.without })),
    ),
    line.note && h("span.note", icon("note"), line.note),
  );
}

function byClass(lines) {
  const typed = inHall() ? "" : plain(filter);
  const groups = new Map();
  for (const line of lines) {
    for (const name of line.classes.length ? line.classes : [CLASSLESS[line.for_pupils ? 0 : 1]]) {
      if (![name, line.subject, line.teachers].some((text) => plain(text).includes(typed))) continue;
      groups.set(name, [...(groups.get(name) ?? []), line]);
    }
  }
  return [...groups].sort(([a], [b]) => classOrder(a, b));
}

function cardsOf([name, lines]) {
  const count = Math.ceil(lines.length / CARD_LINES);
  const size = Math.ceil(lines.length / count);
  return range(0, count).map((index) =>
    h(
      "section.class",
      { "aria-label": name },
      h("h3", name, count > 1 && h("small", tr("{number} of {total}", { number: index + 1, total: count }))),
      h("ul", lines.slice(index * size, (index + 1) * size).map(entry)),
    ),
  );
}

function sheet({ date, lines, notes }) {
  const near = { [display.today]: tr("Today"), [addDays(display.today, 1)]: tr("Tomorrow") }[date];
  const cards = byClass(lines).flatMap(cardsOf);
  const nothing = lines.length ? tr("No changes for “{name}”.", { name: filter }) : !notes.length && tr("No changes: the usual timetable applies.");
  return h(
    "section.day",
    h("h2", dateHeading(date), near && h("span.badge", near)),
    notes.map((text) => h("p.note", icon("note"), text)),
    cards.length ? h("div.classes", cards) : nothing && h("p.muted", nothing),
  );
}

function tools() {
  const oninput = ({ target }) => localStorage.setItem("filter", (filter = target.value));
  const text = tr("Your class or teacher");
  return h("div.tools", h("input", { type: "search", "aria-label": text, placeholder: text, value: filter, oninput }), button("", tr("Print"), () => print()));
}

function view() {
  const time = checked?.toLocaleTimeString("en-GB", { timeStyle: "short" });
  const warning = trouble?.code === "refused" ? tr("This address is not valid, or no longer.") : tr("No connection. This page carries on by itself when it is back.");
  return [
    h(
      "header.masthead",
      h("div", h("h1", tr("Timetable changes")), h("p", [display?.school, time && tr("as of {time}", { time })].filter(Boolean).join(" · "))),
      !inHall() && tools(),
    ),
    h(
      "main",
      trouble && notice({ tone: "bad", title: warning, lines: display ? [tr("What it shows may be out of date.")] : [] }),
      display && (display.sheets.length ? display.sheets.map(sheet) : h("p.muted", tr("There are no lessons in the coming weeks."))),
    ),
  ];
}

async function refresh() {
  try {
    [display, checked, trouble] = [await request(`${location.pathname}/changes?language=${language}`), new Date(), null];
    follow(display.language);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    trouble = error;
  }
  document.documentElement.classList.toggle("hall", inHall());
  redraw();
}

function turnPage() {
  const atEnd = scrollY + innerHeight >= document.documentElement.scrollHeight - 4;
  if (inHall()) scrollTo({ top: atEnd ? 0 : scrollY + innerHeight * 0.7, behavior: "smooth" });
}

mount(document.getElementById("page"), view);
repeat(refresh, POLL_MILLISECONDS);
setInterval(turnPage, PAGE_MILLISECONDS);

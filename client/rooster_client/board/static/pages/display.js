// The published changes, for the hall screen, phones and paper.

import { Failure, repeat, request } from "../core/api.js";
import { h, icon, mount, redraw } from "../core/dom.js";
import { CLASSLESS, addDays, classOrder, longDate, plain, range } from "../core/words.js";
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
  cancelled: () => "Cancelled",
  covered: (line) => `Covered by ${line.teachers}`,
  moved: (line) => (line.was ? `Moved from ${line.was}` : "Moved"),
  room_changed: (line) => `Now in ${line.rooms}`,
};

function entry(line) {
  const has = (mark) => line.marks.includes(mark);
  const known = [!has("covered") && line.teachers, !has("room_changed") && !has("cancelled") && line.rooms];
  return h(
    "li",
    h("span.when", line.when),
    h("span.what", h("strong", line.subject), h("small", known.filter(Boolean).join(" · "))),
    h(
      "span.news",
      line.marks.map((mark) => h("span.mark", { class: mark }, icon(mark), NEWS[mark](line))),
      line.without && h("span.mark", `Without ${line.without}`),
    ),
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
      h("h3", name, count > 1 && h("small", `${index + 1} of ${count}`)),
      h("ul", lines.slice(index * size, (index + 1) * size).map(entry)),
    ),
  );
}

function sheet({ date, lines }) {
  const near = { [display.today]: "Today", [addDays(display.today, 1)]: "Tomorrow" }[date];
  const cards = byClass(lines).flatMap(cardsOf);
  const nothing = lines.length ? `No changes for “${filter}”.` : "No changes: the usual timetable applies.";
  return h(
    "section.day",
    h("h2", longDate(date), near && h("span.badge", near)),
    cards.length ? h("div.classes", cards) : h("p.muted", nothing),
  );
}

function tools() {
  const oninput = ({ target }) => localStorage.setItem("filter", (filter = target.value));
  const text = "Your class or teacher";
  return h("div.tools", h("input", { type: "search", "aria-label": text, placeholder: text, value: filter, oninput }), button("", "Print", () => print()));
}

function view() {
  const time = checked?.toLocaleTimeString("en-GB", { timeStyle: "short" });
  const warning = trouble?.code === "refused" ? trouble.message : "No connection. This page carries on by itself when it is back.";
  return [
    h(
      "header.masthead",
      h("div", h("h1", "Timetable changes"), h("p", [display?.school, time && `as of ${time}`].filter(Boolean).join(" · "))),
      !inHall() && tools(),
    ),
    h(
      "main",
      trouble && notice({ tone: "bad", title: warning, lines: display ? ["What it shows may be out of date."] : [] }),
      display && (display.sheets.length ? display.sheets.map(sheet) : h("p.muted", "There are no lessons in the coming weeks.")),
    ),
  ];
}

async function refresh() {
  try {
    [display, checked, trouble] = [await request(`${location.pathname}/changes`), new Date(), null];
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

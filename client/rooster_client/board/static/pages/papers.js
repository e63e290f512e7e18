// @ts-check
// What goes on paper or to payroll, and how much each teacher has covered.

import { call, newest } from "../core/api.js";
import { h, icon } from "../core/dom.js";
import { school, useBase } from "../core/known.js";
import { locale, tr } from "../core/language.js";
import { label } from "../core/school.js";
import { addDays } from "../core/words.js";
import { iconButton } from "../parts/controls.js";
import { dateField } from "../parts/fields.js";
import { day } from "../today/draft.js";

let date = "";
let month = ""; // YYYY-MM
let followed = ""; // the date that Today had when these two were taken from it

/** @type {{ tally: Record<string, number>, duties: Record<string, number> }} */
let counts = { tally: {}, duties: {} };

export const title = tr("Lists");

/** @param {number} by */
const monthAfter = (by) => addDays(`${month}-15`, 30 * by).slice(0, 7);

const count = newest(
  () => call("tally", { from: `${month}-01`, to: addDays(`${monthAfter(1)}-01`, -1) }),
  (/** @type {typeof counts} */ reply) => (counts = reply),
);

export function open() {
  const shown = (day.today === school.status.today && day.shown) || school.status.today;
  if (shown !== followed) [followed, date, month] = [shown, shown, shown.slice(0, 7)];
  return count();
}

/** @param {string} path @param {Record<string, string>} fields */
function address(path, fields) {
  const language = new URLSearchParams(location.search).get("language");
  return `/print/${path}?${new URLSearchParams(language ? { ...fields, language } : fields)}`;
}

/** @param {string} shown */
export const staffList = (shown) => address("changes", { date: shown, for: "staff" });

/** @param {string} href @param {string} name @param {string} text */
const paper = (href, name, text) => h("a.card", { href, target: "_blank" }, icon("print"), h("span", h("strong", name), h("small", text)));

function tallyTable() {
  const { tally, duties } = counts;
  const ids = [...new Set([...Object.keys(tally), ...Object.keys(duties)])].filter((id) => tally[id] || duties[id]);
  if (!ids.length) return h("p.muted", tr("Nobody has covered in this month."));
  const withDuties = Object.keys(duties).length > 0;
  const row = (/** @type {string} */ who) =>
    h(
      "tr",
      h("th", { scope: "row" }, h("a", { href: address("statement", { month, who }), target: "_blank" }, label(who))),
      h("td", tally[who] ?? 0),
      withDuties && h("td", duties[who] ?? 0),
    );
  const headings = [tr("Teacher"), tr("Periods"), withDuties && tr("Break duties")].filter(Boolean);
  return h("table.figures", h("thead", h("tr", headings.map((text) => h("th", { scope: "col" }, text)))), h("tbody", ids.map(row)));
}

export function view() {
  useBase(null);
  if (!month) return h("main.gate", h("span.spinner"));
  function turn(/** @type {number} */ by) {
    month = monthAfter(by);
    return count();
  }
  return h(
    "main.sheet",
    h("h1", tr("Lists to print")),
    h("p.muted", tr("They show what is published, and never why someone is absent.")),
    h(
      "section.panel",
      h("header", h("h2.title", tr("The day's changes")), dateField(tr("Date"), date, (chosen) => (date = chosen), { bare: true })),
      h(
        "div.cards",
        paper(staffList(date), tr("Staff-room list"), tr("By teacher, with who is away.")),
        paper(address("changes", { date, for: "pupils" }), tr("Pupils' list"), tr("By class, for the notice board.")),
        paper(address("slips", { date }), tr("Cover slips"), tr("One for each substitute, to cut out.")),
      ),
    ),
    h(
      "section.panel",
      h(
        "header",
        h("h2.title", tr("Cover in {month}", { month: new Date(`${month}-15`).toLocaleDateString(locale, { month: "long", year: "numeric" }) })),
        h("div.row-actions", iconButton("previous", tr("Previous month"), () => turn(-1)), iconButton("next", tr("Next month"), () => turn(1))),
      ),
      tallyTable(),
      h(
        "div.adding",
        h("a.button", { href: address("statement", { month }), target: "_blank" }, icon("print"), tr("Statement for each teacher")),
        h("a.button", { href: address("statement.xlsx", { month }) }, tr("As a workbook")),
      ),
    ),
  );
}

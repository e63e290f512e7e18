// @ts-check
// The year's timetables: from when to when each applies, loading another, and withdrawing one.

import { call } from "../core/api.js";
import { h, icon } from "../core/dom.js";
import { school } from "../core/known.js";
import { tr } from "../core/language.js";
import { catchUp } from "../core/pulse.js";
import { fullDate } from "../core/words.js";
import { button, closeDialog, dialog } from "../parts/controls.js";
import { reach } from "../parts/proposal.js";

/** @typedef {{ id: string, name: string, from: string | null, to: string | null, temporary: boolean, current: boolean }} Term */

/** @type {Term[]} */
let bases = [];

/** @type {{ base: Term, reply: { proposal: string, applies_from: string, applies_to: string } } | null} */
let withdrawing = null;

export const title = tr("Timetables");

export async function open() {
  ({ bases } = await call("bases"));
}

/** @param {Term} base */
function dates({ from, to }) {
  if (from && to) return tr("{first} to {last}", { first: fullDate(from), last: fullDate(to) });
  if (from) return tr("From {date}", { date: fullDate(from) });
  return to ? tr("Until {date}", { date: fullDate(to) }) : tr("All year");
}

/** @param {Term} base */
function row(base) {
  const propose = async () => (withdrawing = { base, reply: await call("withdraw_base", { base: base.id }) });
  return h(
    "li",
    h("span", h("strong", dates(base)), h("small", base.name)),
    base.temporary && h("span.badge", tr("Temporary")),
    base.current && h("span.badge.good", tr("In force")),
    bases.length > 1 && button(".small", tr("Withdraw"), propose, { "aria-label": `${tr("Withdraw")}: ${dates(base)}` }),
  );
}

function confirmation() {
  if (!withdrawing) return null;
  const { base, reply } = withdrawing;
  async function withdraw() {
    closeDialog();
    await call("commit", { proposal: reply.proposal, by: "board" });
    await catchUp();
  }
  return dialog(
    tr("Withdraw this timetable?"),
    () => (withdrawing = null),
    h("p", `${base.name} · ${dates(base)}`),
    reach({ ...reply, applies_from: null, applies_to: null }),
    h("div.actions", button(".primary", tr("Withdraw"), withdraw)),
  );
}

export function view() {
  return [
    h("ul.rows", bases.map(row)),
    h("div", h("a.button", { href: "#load" }, icon("upload"), tr("Load a new timetable"))),
    school.warnings.length > 0 && [h("h2.title", tr("Please note")), h("ul.muted", school.warnings.map((text) => h("li", text)))],
    confirmation(),
  ];
}

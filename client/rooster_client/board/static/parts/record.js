// What has been published: the history with its undo, the standing rules, and the daemon's warnings.

import { call } from "../core/api.js";
import { h, icon } from "../core/dom.js";
import { tr } from "../core/language.js";
import { catchUp } from "../core/pulse.js";
import { school } from "../core/school.js";
import { shortDate } from "../core/words.js";
import { button, iconButton, panel } from "./controls.js";

const SHOWN = 8;

async function change(op, fields) {
  try {
    await call(op, { ...fields, by: "board" });
  } finally {
    await catchUp();
  }
}

/** The daemon refuses if the record has moved past `revision`, so only what the reader saw is undone. */
export const undo = (revision) => change("undo", { revision });

function undoButton(event) {
  const action = () =>
    (event.kind !== "load" || confirm(tr("Take the loaded timetable out of use?"))) && undo(school.status.revision);
  return button(".small", [icon("undo"), tr("Undo")], action, { "aria-label": `${tr("Undo")}: ${event.text}` });
}

/** `events` are those that the view is about. `none` says that there are none, and the others fold away below. */
export function historyPanel(events, none) {
  // An undo passes over an erasure, to what came before it.
  const latest = school.events.findLast((event) => !event.undone && !["undo", "erase"].includes(event.kind));
  const row = (event) => {
    const [date, time] = [event.at.slice(0, 10), event.at.slice(11, 16)];
    const when = date === school.status.today ? time : `${shortDate(date)} ${time}`;
    return h(
      "li.stacked",
      { key: event.revision },
      h("span", h(event.undone ? "s" : "span", event.text), h("small", [when, event.by, event.undone && tr("undone")].filter(Boolean).join(" · "))),
      event.revision === latest?.revision && undoButton(event),
    );
  };
  const newestFirst = (list) => list.filter(({ kind }) => kind !== "undo").reverse();
  const shown = newestFirst(events).slice(0, SHOWN);
  const others = newestFirst(school.events).filter(({ revision }) => !shown.some((event) => event.revision === revision));
  return panel(
    tr("History"),
    shown.length ? h("ul.rows", shown.map(row)) : h("p.muted", none),
    others.length > 0 && h("details", h("summary", tr("The rest of the history")), h("ul.rows", others.map(row))),
  );
}

export function rulesPanel(title, rules) {
  const row = (rule) =>
    h(
      "li",
      { key: rule.id },
      h("span", rule.text),
      button(".small", tr("Lift"), () => change("lift", { rule: rule.id }), { "aria-label": `${tr("Lift")}: ${rule.text}` }),
    );
  return rules.length > 0 && panel(title, h("ul.rows", rules.map(row)));
}

const dismissed = new Set(JSON.parse(localStorage.getItem("dismissed") ?? "[]"));

export function dismiss(...texts) {
  for (const text of texts) dismissed.add(text);
  localStorage.setItem("dismissed", JSON.stringify([...dismissed]));
}

/** Dismissed warnings can still be read in the settings, with the timetables. */
export function warningsPanel() {
  const warnings = school.warnings.filter((text) => !dismissed.has(text));
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  const useZone = () => change("calendar", { calendar: { ...school.calendar, time_zone: zone } });
  const offer = !school.timeZone && button(".small", tr("Use {zone} time", { zone }), useZone);
  const row = (text) => h("li.warning", { key: text }, h("span", text), iconButton("cancelled", `${tr("Dismiss")}: ${text}`, () => dismiss(text)));
  return warnings.length > 0 && panel(tr("Please note"), h("ul.rows.muted", warnings.map(row)), offer && h("div", offer));
}

// What has been published: the history with its undo, the standing rules, and the daemon's warnings.

import { call } from "../core/api.js";
import { h, icon } from "../core/dom.js";
import { catchUp } from "../core/pulse.js";
import { school } from "../core/school.js";
import { shortDate } from "../core/words.js";
import { button, panel } from "./controls.js";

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
    (event.kind !== "load" || confirm("Take the loaded timetable out of use?")) && undo(school.status.revision);
  return button(".small", [icon("undo"), "Undo"], action, { "aria-label": `Undo: ${event.text}` });
}

export function historyPanel(events) {
  const latest = school.events.findLast((event) => !event.undone && event.kind !== "undo");
  const row = (event) => {
    const [date, time] = [event.at.slice(0, 10), event.at.slice(11, 16)];
    const when = date === school.status.today ? time : `${shortDate(date)} ${time}`;
    return h(
      "li",
      { key: event.revision },
      h("span", h(event.undone ? "s" : "span", event.text), h("small", [when, event.by, event.undone && "undone"].filter(Boolean).join(" · "))),
      event.revision === latest?.revision && undoButton(event),
    );
  };
  const rows = events.filter(({ kind }) => kind !== "undo").reverse().map(row);
  return panel(
    "History",
    rows.length ? h("ul.rows", rows.slice(0, SHOWN)) : h("p.muted", "Nothing has been published."),
    rows.length > SHOWN && h("details", h("summary", "Earlier"), h("ul.rows", rows.slice(SHOWN))),
  );
}

export function rulesPanel(title, rules) {
  const row = (rule) =>
    h(
      "li",
      { key: rule.id },
      h("span", rule.text),
      button(".small", "Lift", () => change("lift", { rule: rule.id }), { "aria-label": `Lift: ${rule.text}` }),
    );
  return rules.length > 0 && panel(title, h("ul.rows", rules.map(row)));
}

export function warningsPanel() {
  const { warnings } = school.status;
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  const useZone = () => change("calendar", { calendar: { ...school.calendar, time_zone: zone } });
  const offer = !school.timeZone && button(".small", `Use ${zone} time`, useZone);
  return warnings.length > 0 && panel("Please note", warnings.map((text) => h("p.notes.muted", text)), offer && h("div", offer));
}

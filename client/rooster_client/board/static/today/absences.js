// Who is away: the absences that are being entered, and those that are published.

import { h } from "../core/dom.js";
import { label, periodLabel, periodsOf } from "../core/school.js";
import { isDate, range, shortDate } from "../core/words.js";
import { button, iconButton, panel } from "../parts/controls.js";
import { amend, day, discard, draft, proposal, takeBack } from "./state.js";

function periodButtons(absence) {
  const choose = (periods) => {
    absence.periods = periods?.length ? periods.sort((a, b) => a - b) : null;
    return proposal.solve();
  };
  const chosen = absence.periods ?? [];
  const one = (period) => {
    const [name, on] = [periodLabel(day.timetable.day, period), chosen.includes(period)];
    const action = () => choose(on ? chosen.filter((other) => other !== period) : [...chosen, period]);
    return button("", name, action, { "aria-pressed": on, "aria-label": `Period ${name}` });
  };
  return h(
    "div.periods",
    { role: "group", "aria-label": "Away in which periods" },
    button(".all", "All day", () => choose(null), { "aria-pressed": !absence.periods }),
    range(1, periodsOf(day.timetable.day).length).map(one),
  );
}

function lastDay(caption, owner, first) {
  function onchange({ target }) {
    if (!isDate(target.value) || target.value < first) return;
    owner.until = target.value;
    return proposal.solve();
  }
  const onblur = ({ target }) => (target.value = owner.until ?? first);
  return h("label.inline", caption, h("input", { type: "date", min: first, value: owner.until ?? first, onchange, onblur }));
}

function card(who, remove, content, summary = null) {
  const name = label(who);
  return h(
    "div.absence",
    { key: who, class: summary && "shut", role: "group", "aria-label": name },
    h("header", h("strong", name), summary, iconButton("cancelled", `Take back: ${name}`, remove)),
    content,
  );
}

function newAbsence(absence) {
  const remove = () => takeBack(absence);
  if (absence.who !== draft.editing) {
    const edit = button(".link", describe(absence), () => (draft.editing = absence.who), { "aria-expanded": false });
    return card(absence.who, remove, null, edit);
  }
  const oninput = ({ target }) => {
    absence.reason = target.value;
    proposal.solveSoon();
  };
  const reason = { oninput, value: absence.reason, "aria-label": "Reason", placeholder: "Reason (never published)", maxlength: 200 };
  return card(absence.who, remove, [periodButtons(absence), h("input", reason)]);
}

function amendment(amending) {
  const { absence, withdraw } = amending;
  const editor = [periodButtons(amending), lastDay("Last day", amending, absence.from)];
  return card(absence.who, discard, withdraw ? h("p", "This absence will be withdrawn.") : editor);
}

export function draftAbsences() {
  if (draft.amending) return amendment(draft.amending);
  const { length } = draft.absent;
  return length > 0 && [draft.absent.map(newAbsence), lastDay(h("span", "Last day", length > 1 && h("small", "for all of them")), draft, day.date)];
}

function describe({ periods, from, to, reason }) {
  const names = periods?.map((period) => periodLabel(day.timetable.day, period));
  const when = names ? `period${names.length > 1 ? "s" : ""} ${names.join(", ")}` : "all day";
  return [when, from !== to && `${shortDate(from)} to ${shortDate(to)}`, reason].filter(Boolean).join(" · ");
}

export function publishedAbsences() {
  const busy = proposal.question() !== null;
  const action = (absence, verb, withdraw) =>
    button(".small", verb, () => amend(absence, withdraw), {
      busy,
      "aria-label": `${verb} the absence of ${label(absence.who)}`,
      title: busy && "Publish or discard the proposal first",
    });
  const row = (absence) =>
    h(
      "li",
      { key: absence.id },
      h("span", h("strong", label(absence.who)), h("small", describe(absence))),
      h("span.row-actions", action(absence, "Change", false), action(absence, "Withdraw", true)),
    );
  const { absences } = day;
  return panel("Absent", absences.length ? h("ul.rows", absences.map(row)) : h("p.muted", "No absence is published."));
}

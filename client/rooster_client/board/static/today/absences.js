// Who is away: the absences that are being entered, and those that are published.

import { h } from "../core/dom.js";
import { tr } from "../core/language.js";
import { label, periodsName, school } from "../core/school.js";
import { isDate, shortDate } from "../core/words.js";
import { button, iconButton, panel } from "../parts/controls.js";
import { periodButtons } from "../parts/fields.js";
import { day, draft } from "./draft.js";
import { amend, discard, hasPeriods, proposal, takeBack } from "./state.js";

function periodsAway(absence) {
  return periodButtons(tr("Which periods"), day.timetable.day, absence.periods, (periods) => {
    absence.periods = periods;
    return proposal.solve();
  });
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
    h("header", h("strong", name), summary, iconButton("cancelled", tr("Take back: {what}", { what: name }), remove)),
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
  const reason = { oninput, value: absence.reason, "aria-label": tr("Reason"), placeholder: tr("Reason (never published)"), maxlength: 200 };
  return card(absence.who, remove, [periodsAway(absence), h("input", reason)]);
}

function amendment(amending) {
  const { absence, withdraw } = amending;
  const editor = [hasPeriods(absence) && periodsAway(amending), lastDay(tr("Last day"), amending, absence.from)];
  return card(absence.who ?? absence.text, discard, withdraw ? h("p", tr("This will be withdrawn.")) : editor);
}

export function draftAbsences() {
  if (draft.amending) return amendment(draft.amending);
  const { length } = [...draft.absent, ...draft.decisions.filter(({ anyDate }) => anyDate)];
  return length > 0 && [draft.absent.map(newAbsence), lastDay(h("span", tr("Last day"), length > 1 && h("small", tr("for all of them"))), draft, day.date)];
}

function describe({ who, periods, from, to, reason }) {
  const when = periods ? periodsName(day.timetable.day, periods) : tr("all day");
  const closed = school.resources.get(who)?.kind === "room" && tr("closed");
  return [closed, when, from !== to && tr("{first} to {last}", { first: shortDate(from), last: shortDate(to) }), reason].filter(Boolean).join(" · ");
}

export function publishedAbsences() {
  const busy = proposal.question() !== null;
  const action = (absence, verb, meaning, withdraw) =>
    button(".small", verb, () => amend(absence, withdraw), {
      busy,
      "aria-label": meaning,
      title: busy && tr("Publish or discard the proposal first"),
    });
  const row = (absence) =>
    h(
      "li",
      { key: absence.id },
      h("span", h("strong", label(absence.who)), h("small", describe(absence))),
      h(
        "span.row-actions",
        action(absence, tr("Change"), tr("Change the absence of {name}", { name: label(absence.who) }), false),
        action(absence, tr("Withdraw"), tr("Withdraw the absence of {name}", { name: label(absence.who) }), true),
      ),
    );
  const { absences } = day;
  return panel(tr("Absent"), absences.length ? h("ul.rows", absences.map(row)) : h("p.muted", tr("No absence is published.")));
}

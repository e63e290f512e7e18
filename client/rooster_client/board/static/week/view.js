// The week: move lessons, block periods, fix lessons and days, change rooms.

import { h } from "../core/dom.js";
import { useBase } from "../core/known.js";
import { tr } from "../core/language.js";
import { label, school, weekName } from "../core/school.js";
import { fullDate } from "../core/words.js";
import { iconButton, requestList, segments, toggle } from "../parts/controls.js";
import { selectField } from "../parts/fields.js";
import { KIND_NAMES, createPicker } from "../parts/picker.js";
import { changeList, consequences, proposalBar, proposalNotice, reach } from "../parts/proposal.js";
import { historyPanel, rulesPanel } from "../parts/record.js";
import { weekGrid } from "./grid.js";
import { selectionPanel } from "./selection.js";
import * as state from "./state.js";

const { week, proposal } = state;
const picker = createPicker("whose", tr("Whose week?"), state.look);

export const title = tr("Week");

export const open = state.start;

export function onkeydown(event) {
  if (event.key === "Escape") return state.select(null);
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) return state.publish();
}

const hint = () =>
  h(
    "section.bar",
    h(
      "div.summary",
      h("div.headline", h("strong", tr("The standard week"))),
      h("p.muted", tr("Select or drag a lesson to move it. Select a period or a day's name to block or fix it.")),
    ),
  );

function heading() {
  const kind = KIND_NAMES[school.resources.get(week.who).kind] ?? "";
  const numbers = [...new Set(school.days.map((day) => day.week))];
  return h(
    "div.heading",
    h("div.turn", iconButton("previous", tr("Previous {kind}", { kind }), () => state.turn(-1)), iconButton("next", tr("Next {kind}", { kind }), () => state.turn(1))),
    h("h1", label(week.who)),
    kind && h("span.badge", kind),
    numbers.length > 1 && segments(tr("Week of the cycle"), numbers.map((n) => [n, weekName(n)]), week.number, (n) => (week.number = n)),
  );
}

function baseField() {
  const name = ({ name, from, current }) => (current ? tr("{name}, in force now", { name }) : tr("{name}, from {date}", { name, date: fullDate(from) }));
  const choices = week.bases.filter(({ current, from }) => current || from).map((base) => [base.current ? "" : base.from, name(base)]);
  return choices.length > 1 && selectField(tr("Timetable"), choices, week.date ?? "", (date) => state.turnToBase(date || null));
}

export function view() {
  useBase(week.base);
  if (!week.base || !school.resources.has(week.who)) return h("main.gate", h("span.spinner"));
  const { current } = proposal;
  return h(
    "main.desk.week",
    h(
      "div.controls",
      h(
        "section.panel.entry",
        picker({ focus: true }),
        baseField(),
        toggle(tr("Other lessons may make way"), week.makeWay, (on) => state.set("makeWay", on)),
        toggle(tr("Keep everyone's usual hours"), week.keepHours, (on) => state.set("keepHours", on)),
      ),
      requestList(tr("Your requests"), week.asked, state.takeBack),
    ),
    h(
      "div.work",
      h("div.pinned", proposal.question() ? proposalBar(proposal, state) : !proposal.notice && hint(), proposalNotice(proposal)),
      heading(),
      week.lessons && weekGrid(),
      current && [changeList(tr("Proposed changes"), current.changes), reach(current), consequences(current)],
    ),
    h(
      "div.record",
      selectionPanel(),
      rulesPanel(tr("Blocks and fixes"), school.rules.filter(({ dates }) => !dates.length)),
      historyPanel(school.events.filter(({ dates }) => !dates.length), tr("The standard week has not been changed.")),
    ),
  );
}

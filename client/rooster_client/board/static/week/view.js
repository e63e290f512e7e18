// The week: move lessons, block periods, fix lessons and days, change rooms.

import { h } from "../core/dom.js";
import { label, school, stays } from "../core/school.js";
import { iconButton, requestList, segments, toggle } from "../parts/controls.js";
import { createPicker } from "../parts/picker.js";
import { changeList, consequences, proposalBar, proposalNotice } from "../parts/proposal.js";
import { historyPanel, rulesPanel } from "../parts/record.js";
import { weekGrid } from "./grid.js";
import { selectionPanel } from "./selection.js";
import * as state from "./state.js";

const { week, proposal } = state;
const picker = createPicker("whose", "Whose week?", state.look);

export const title = "Week";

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
      h("div.headline", h("strong", "The standard week")),
      h("p.muted", "Select or drag a lesson to move it. Select a period or a day's name to block or fix it."),
    ),
  );

function heading() {
  const { kind } = school.resources.get(week.who);
  const numbers = [...new Set(school.days.map((day) => day.week))];
  return h(
    "div.heading",
    h("div.turn", iconButton("previous", `Previous ${kind}`, () => state.turn(-1)), iconButton("next", `Next ${kind}`, () => state.turn(1))),
    h("h1", label(week.who)),
    h("span.badge", kind),
    numbers.length > 1 && segments("Week of the cycle", numbers.map((n) => [n, `Week ${n}`]), week.number, (n) => (week.number = n)),
  );
}

export function view() {
  if (!stays(week.who)) return h("main.gate", h("span.spinner"));
  const { current } = proposal;
  return h(
    "main.desk.week",
    h(
      "div.controls",
      h(
        "section.panel.entry",
        picker({ focus: true }),
        toggle("Other lessons may make way", week.makeWay, (on) => state.set("makeWay", on)),
        toggle("Keep everyone's usual hours", week.keepHours, (on) => state.set("keepHours", on)),
      ),
      requestList("Your requests", week.asked, state.takeBack),
    ),
    h(
      "div.work",
      h("div.pinned", proposal.question() ? proposalBar(proposal, state) : !proposal.notice && hint(), proposalNotice(proposal)),
      heading(),
      week.lessons && weekGrid(),
      current && [changeList("Proposed changes", current.changes), consequences(current)],
    ),
    h(
      "div.record",
      selectionPanel(),
      rulesPanel("Blocks and fixes", school.rules.filter(({ dates }) => !dates.length)),
      historyPanel(school.events.filter(({ dates }) => !dates.length)),
    ),
  );
}

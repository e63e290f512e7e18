// A proposal as the reader meets it: the bar that sums it up and publishes it, and its changes in sentences.

import { h, icon } from "../core/dom.js";
import { classesOf, label } from "../core/school.js";
import { CLASSLESS, alphabetical, classOrder, counted, listed } from "../core/words.js";
import { button, iconButton, notice, panel } from "./controls.js";
import { undo } from "./record.js";

const LONG_GROUP = 5; // a longer one may run on into the next column

// Each kind of change: the mark that it wears, and the word that counts it.
const KINDS = {
  cancelled: ["cancelled", "cancelled"],
  dropped: ["cancelled", "cancelled"],
  covered: ["covered", "covered"],
  moved: ["moved", "moved"],
  room_changed: ["room_changed", "in another room"],
  restored: ["check", "restored"],
  attendance: ["warning", "with other attendance"],
};

export function tally(changes) {
  const words = changes.map((change) => KINDS[change.kind][1]);
  const parts = [...new Set(Object.values(KINDS).map(([, word]) => word))]
    .filter((word) => words.includes(word))
    .map((word) => `${words.filter((other) => other === word).length} ${word}`);
  return parts.join(" · ") || "No lesson changes";
}

function verdict(proposal) {
  const { current, options, question, better, searching, ready } = proposal;
  if (question()?.op === "edit") return h("span.badge", "By hand");
  if (current.status === "optimal") {
    return h("span.badge.good", { title: "No timetable disturbs less." }, icon("check"), "Proven best");
  }
  if (current.status === "alternative") {
    return h("span.badge", `Costs ${current.cost - Math.min(...options.map(({ cost }) => cost))} more`);
  }
  if (better) return button(".small.better", "Show a better answer", () => proposal.showBetter());
  if (searching) return h("span.badge.warn", h("span.spinner"), "Best so far, still searching");
  const title = `It costs ${current.cost}. No timetable costs less than ${current.bound}.`;
  return [
    h("span.badge.warn", { title }, "Best so far, not proven"),
    button(".link", "Search longer", () => proposal.searchLonger(), { busy: !ready }),
  ];
}

function idleTotals({ idle }) {
  const total = (name) => idle.reduce((sum, row) => sum + row[name], 0);
  const [before, after] = [total("unrepaired"), total("after")];
  if (!idle.length) return null;
  if (!before && !after) return "These classes have no idle periods";
  return `Idle periods: ${before} if nothing is done, ${after} with this proposal`;
}

function stepper(proposal) {
  const { index, options, complete, ready } = proposal;
  if (proposal.question()?.op !== "adjust" || !options[0].changes.length) return null;
  const last = complete && index === options.length - 1;
  const text = options.length > 1 ? `${index + 1} of ${options.length}` : "No other found";
  return h(
    "div.stepper",
    iconButton("previous", "Previous alternative", () => proposal.step(-1), { busy: !ready || index === 0 }),
    h("span", complete ? text : "Alternatives"),
    iconButton("next", "Next alternative", () => proposal.step(1), { busy: !ready || last }),
  );
}

function summary(proposal) {
  if (proposal.slow || (proposal.running && !proposal.current)) {
    const stop = proposal.slow && button(".link", "Stop and take the best so far", () => proposal.stop());
    return h("div.headline", h("span.spinner"), h("strong", "Solving…"), stop);
  }
  if (!proposal.current) return h("div.headline", h("strong", "No proposal"));
  return [
    h("div.headline", h("strong", tally(proposal.current.changes)), verdict(proposal)),
    h("p.muted", idleTotals(proposal.current)),
  ];
}

export function proposalBar(proposal, { publish, discard }) {
  return h(
    "section.bar.proposed",
    { "aria-label": "Proposal", "aria-busy": Boolean(proposal.running) },
    h("div.summary", { role: "status" }, summary(proposal)),
    h(
      "div.actions",
      proposal.current && stepper(proposal),
      button("", "Discard", discard),
      button(".primary", "Publish", publish, {
        busy: !proposal.ready,
        title: "Ctrl+Enter",
        "aria-keyshortcuts": "Control+Enter",
      }),
    ),
  );
}

export function proposalNotice(proposal) {
  if (!proposal.notice) return null;
  const { revision, open } = proposal.notice;
  return notice(
    proposal.notice,
    open && button("", "Search longer", () => proposal.searchLonger()),
    revision && button("", [icon("undo"), "Undo"], () => undo(revision)),
    iconButton("cancelled", "Dismiss", () => (proposal.notice = null)),
  );
}

/** By class, and within a class the causes before the moves that they lead to. */
function byClass(changes) {
  const groups = new Map();
  for (const change of changes.toSorted((a, b) => (b.kind === "cancelled") - (a.kind === "cancelled"))) {
    const classes = classesOf(change.after).map(label).sort(alphabetical);
    const name = listed(classes, 2) || CLASSLESS[change.after.students.length ? 0 : 1];
    groups.set(name, [...(groups.get(name) ?? []), change]);
  }
  return [...groups].sort(([a], [b]) => classOrder(a, b));
}

export function changeList(title, changes, { actions = () => null, say = ({ text }) => text } = {}) {
  const row = (change) => {
    const [mark] = KINDS[change.kind];
    return h(
      "li",
      { key: `${change.kind} ${change.lesson} ${change.after.date}` },
      h("span.token", { class: mark }, icon(mark)),
      h("span.sentence", say(change)),
      h("span.row-actions", actions(change)),
    );
  };
  const group = ([name, own]) =>
    h("div.group", { key: name, class: own.length > LONG_GROUP && "long" }, h("h3", name), h("ul.rows", own.map(row)));
  return changes.length > 0 && panel(title, h("div.changes", byClass(changes).map(group)));
}

/** What a proposal means beyond its changes. */
export function consequences({ alone, broken, mended }) {
  const wishes = (list, verb) =>
    list.length > 0 &&
    h(
      "details.wishes",
      { key: verb, open: verb === "Breaks" && list.length <= 3 },
      h("summary", `${verb} ${counted(list.length, "wish", "wishes")} of the school`),
      h("ul", list.map((wish) => h("li", wish.text))),
    );
  return [
    alone.length > 0 && notice({ tone: "warn", title: "Left without a teacher", lines: alone }),
    broken.length + mended.length > 0 && h("div.panel", wishes(broken, "Breaks"), wishes(mended, "Mends")),
  ];
}

// A proposal as the reader meets it: the bar that sums it up and publishes it, and its changes in sentences.

import { h, icon } from "../core/dom.js";
import { forPeople } from "../core/hints.js";
import { tr, trn } from "../core/language.js";
import { classesOf, label } from "../core/school.js";
import { CLASSLESS, alphabetical, classOrder, fullDate, listed } from "../core/words.js";
import { button, iconButton, notice, panel } from "./controls.js";
import { missing } from "./lesson.js";
import { undo } from "./record.js";

const LONG_GROUP = 5; // a longer one may run on into the next column
const SHORT_NAME = 3; // letters: such names leave more room for the sentences
const LONG_NAME = 8; // letters: a longer name of a class gets a line of its own

const WORDS = {
  event: (n) => trn("{n} event", "{n} events", n),
  cancelled: (n) => tr("{n} cancelled", { n }),
  covered: (n) => tr("{n} covered", { n }),
  joined: (n) => tr("{n} joined", { n }),
  moved: (n) => tr("{n} moved", { n }),
  room_changed: (n) => tr("{n} in another room", { n }),
  check: (n) => tr("{n} restored", { n }),
  warning: (n) => tr("{n} with someone missing", { n }),
};

/** The mark that a change wears, which is also the word that counts it. */
function markOf({ kind, after }) {
  if (after.event) return "event";
  if (after.merged_into) return "joined";
  return { dropped: "cancelled", restored: "check", attendance: "warning" }[kind] ?? kind;
}

/** Where a class is away or at an event, its other lessons need no word each. */
export const goesWithoutSaying = ({ kind, before, after }) =>
  !after.event && (Boolean(after.gave_way_to) || (kind === "attendance" && !after.needs_cover && String(after.teachers) === String(before.teachers) && missing(after).length + missing(before).length > 0));

export function tally(changes, events = 0) {
  const marks = changes.filter((change) => !change.after.event && !goesWithoutSaying(change)).map(markOf);
  const count = (mark) => (mark === "event" ? events : marks.filter((other) => other === mark).length);
  const parts = Object.keys(WORDS).filter(count).map((mark) => WORDS[mark](count(mark)));
  return parts.join(" · ") || (changes.length ? WORDS.warning(changes.length) : tr("No lesson changes"));
}

function verdict(proposal) {
  const { current, options, question, better, searching, ready } = proposal;
  if (question()?.op === "edit") return h("span.badge", tr("By hand"));
  if (current.status === "optimal") {
    return h("span.badge.good", { title: tr("No timetable disturbs less.") }, icon("check"), tr("Proven best"));
  }
  if (current.status === "alternative") {
    return h("span.badge", tr("Costs {cost} more", { cost: current.cost - Math.min(...options.map(({ cost }) => cost)) }));
  }
  if (better) return button(".small.better", tr("Show a better answer"), () => proposal.showBetter());
  if (searching) return h("span.badge.warn", h("span.spinner"), tr("Best so far, still searching"));
  const title = tr("It costs {cost}. No timetable costs less than {bound}.", { cost: current.cost, bound: current.bound });
  return [
    h("span.badge.warn", { title }, tr("Best so far, not proven")),
    button(".link", tr("Search longer"), () => proposal.searchLonger(), { busy: !ready }),
  ];
}

function idleTotals({ idle }) {
  const total = (name) => idle.reduce((sum, row) => sum + row[name], 0);
  const [before, unrepaired, after] = ["before", "unrepaired", "after"].map(total);
  if (!idle.length) return null;
  if (after < unrepaired) return tr("Idle periods: {before} if nothing is done, {after} with this proposal", { before: unrepaired, after });
  // Doing nothing is not always a choice: a lesson cannot stay in a closed room.
  if (after > before) return trn("Classes get {n} more idle period", "Classes get {n} more idle periods", after - before);
  return tr("No more idle periods than now");
}

function stepper(proposal) {
  const { index, options, complete, ready } = proposal;
  if (proposal.question()?.op !== "adjust" || !options[0].changes.length) return null;
  const last = complete && index === options.length - 1;
  const text = options.length > 1 ? tr("{number} of {total}", { number: index + 1, total: options.length }) : tr("No other found");
  return h(
    "div.stepper",
    iconButton("previous", tr("Previous alternative"), () => proposal.step(-1), { busy: !ready || index === 0 }),
    h("span", complete ? text : tr("Alternatives")),
    iconButton("next", tr("Next alternative"), () => proposal.step(1), { busy: !ready || last }),
  );
}

function summary(proposal, aside) {
  if (proposal.slow || (proposal.running && !proposal.current)) {
    const stop = proposal.slow && button(".link", tr("Stop and take the best so far"), () => proposal.stop());
    return h("div.headline", h("span.spinner"), h("strong", tr("Solving…")), stop);
  }
  if (!proposal.current) return h("div.headline", h("strong", tr("No proposal")));
  return [
    h("div.headline", h("strong", tally(proposal.current.changes, proposal.current.entries?.filter(({ request }) => request.kind === "event").length))),
    h("div.subline", verdict(proposal), aside, h("p.muted", idleTotals(proposal.current))),
  ];
}

export function proposalBar(proposal, { publish, discard }, aside = null) {
  return h(
    "section.bar.proposed",
    { "aria-label": tr("Proposal"), "aria-busy": Boolean(proposal.running) },
    h("div.summary", { role: "status" }, summary(proposal, aside)),
    h(
      "div.actions",
      proposal.current && stepper(proposal),
      h(
        "div.actions", // on a phone these two wrap together
        button("", tr("Discard"), discard),
        button(".primary", tr("Publish"), publish, {
          busy: !proposal.ready,
          title: "Ctrl+Enter",
          "aria-keyshortcuts": "Control+Enter",
        }),
      ),
    ),
  );
}

export function proposalNotice(proposal) {
  if (!proposal.notice) return null;
  const { revision, open, again } = proposal.notice;
  return notice(
    proposal.notice,
    open && button("", tr("Search longer"), again ?? (() => proposal.searchLonger())),
    revision && button("", [icon("undo"), tr("Undo")], () => undo(revision)),
    iconButton("cancelled", tr("Dismiss"), () => (proposal.notice = null)),
  );
}

/** By class, and within a class the causes before the moves that they lead to. */
function byClass(changes) {
  const groups = new Map();
  const isCause = ({ kind }) => kind === "cancelled" || kind === "covered";
  for (const change of changes.toSorted((a, b) => isCause(b) - isCause(a))) {
    const classes = classesOf(change.after).map(label).sort(alphabetical);
    const name = listed(classes, 2) || CLASSLESS[change.after.students.length ? 0 : 1];
    groups.set(name, [...(groups.get(name) ?? []), change]);
  }
  return [...groups].sort(([a], [b]) => classOrder(a, b));
}

/**
 * `above` comes before the changes, and `when(change)` before each sentence.
 * @type {(title: string, changes: unknown[], options?: { actions?: Function, say?: Function, when?: Function, above?: unknown[] }) => unknown}
 */
export function changeList(title, changes, { actions = () => null, say = ({ text }) => text, when = () => null, above = [] } = {}) {
  const row = (change) => {
    const mark = markOf(change);
    return h(
      "li",
      { key: `${change.kind} ${change.lesson} ${change.after.date}` },
      h("span.token", { class: mark }, icon(mark)),
      when(change),
      h("span.sentence", say(change)),
      h("span.row-actions", actions(change)),
    );
  };
  const group = ([name, own]) =>
    h("div.group", { key: name, class: own.length > LONG_GROUP && "long" }, h("h3", name), h("ul.rows", own.map(row)));
  const groups = byClass(changes);
  return changes.length + above.length > 0 && panel(title, above, groups.length > 0 && h("div.changes", { class: headedBy(groups.map(([name]) => name)) }, groups.map(group)));
}

/** The look of a list of groups that leaves room for these headings. */
export function headedBy(names) {
  if (names.every((name) => name.length <= SHORT_NAME)) return "short-names";
  return names.some((name) => !CLASSLESS.includes(name) && name.split(" ").some((word) => word.length > LONG_NAME)) && "long-names";
}

/**
 * From when to when a new timetable or calendar applies, and what it does to all that is published.
 * @param {{ applies_from?: string | null, applies_to?: string | null, affected?: { fate: string, text: string }[] }} reply
 */
export function reach({ applies_from: first, applies_to: last, affected = [] }) {
  const span = last ? tr("It applies from {first} to {last}.", { first: first ? fullDate(first) : "…", last: fullDate(last) }) : first && tr("It applies from {date}.", { date: fullDate(first) });
  const lines = (kept) => affected.filter(({ fate }) => (fate === "kept") === kept).map(({ text }) => text);
  const [lost, kept] = [lines(false), lines(true)];
  return [
    span && h("p.muted", span),
    lost.length > 0 && notice({ tone: "warn", title: tr("These published changes no longer fit:"), lines: lost }),
    kept.length > 0 && h("details.wishes", h("summary", trn("{n} published change is kept", "{n} published changes are kept", kept.length)), h("ul", kept.map((text) => h("li", forPeople(text))))),
  ];
}

/** What a proposal means beyond its changes. */
export function consequences({ alone, broken, mended }) {
  const wishes = (list, verb, title) =>
    list.length > 0 &&
    h(
      "details.wishes",
      { key: verb, open: verb === "Breaks" && list.length <= 3 },
      h("summary", title),
      h("ul", list.map((wish) => h("li", wish.text))),
    );
  const breaks = trn("Breaks {n} wish of the school", "Breaks {n} wishes of the school", broken.length);
  const mends = trn("Mends {n} wish of the school", "Mends {n} wishes of the school", mended.length);
  return [
    alone.length > 0 && notice({ tone: "warn", title: tr("Left without a teacher"), lines: alone }),
    broken.length + mended.length > 0 && h("div.panel", wishes(broken, "Breaks", breaks), wishes(mended, "Mends", mends)),
  ];
}

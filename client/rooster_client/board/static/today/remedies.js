// @ts-check
// The holes that stay in classes' days: why, and the ways out as buttons. They are sought behind the proposal.

import { Failure, call, cancel, newId } from "../core/api.js";
import { h, redraw } from "../core/dom.js";
import { school } from "../core/known.js";
import { tr } from "../core/language.js";
import { label } from "../core/school.js";
import { button, panel } from "../parts/controls.js";
import { headedBy } from "../parts/proposal.js";
import { day, draft, policy, requests } from "./draft.js";
import { decide, proposal } from "./state.js";

/** @import { Policy, Remedy, Request } from "../core/protocol.js" */

/** `remedies` is null while they are sought. `cost` is that of the answer that they are compared with. */
let found = { about: "", id: "", cost: 0, remedies: /** @type {Remedy[] | null} */ ([]) };

/** Names what is on the screen, or is empty if that can have no hole that the day's changes made. */
function subject() {
  if (draft.amending || proposal.running || proposal.searching || proposal.better) return "";
  if (!proposal.question()) return day.timetable.changes.length ? `${day.shown} ${school.status.revision}` : "";
  /** @type {{ date: string, after: number }[]} */
  const idle = proposal.current?.idle ?? [];
  return idle.some(({ date, after }) => date === day.shown && after > 0) ? proposal.current.proposal : "";
}

/** @param {string} about */
async function seek(about) {
  cancel(found.id);
  const mine = (found = { about, id: newId(), cost: 0, remedies: about ? null : [] });
  if (!about) return;
  const { op, ...question } = proposal.question() ?? { op: "adjust", requests: [], from: day.shown, to: day.shown, policy: policy() };
  try {
    const { cost, remedies } = await call(op, { ...question, id: mine.id, remedies: true });
    Object.assign(mine, { cost, remedies });
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    mine.remedies = []; // the proposal itself stands, and an outage has its own banner
  }
  redraw();
}

/** The daemon leaves out what is at its default, so requests are told apart by what they name. @param {Request} request */
const identity = ({ kind, who, lesson, title, text }) => JSON.stringify([kind, who ?? null, lesson ?? null, title ?? null, text ?? null]);

/** A remedy gives all the requests and the whole policy. The decision is what it adds. @param {Remedy} remedy */
function apply(remedy) {
  const asked = new Set(requests().map(identity));
  /** @type {Record<string, unknown>} */
  const inForce = { ...school.policy, ...policy() };
  const eased = Object.entries(remedy.policy).filter(([name, value]) => JSON.stringify(value) !== JSON.stringify(inForce[name]));
  return decide({
    subject: remedy.text,
    text: remedy.text,
    requests: remedy.requests.filter((request) => !asked.has(identity(request))),
    policy: /** @type {Policy} */ (Object.fromEntries(eased)),
  });
}

/** @param {Remedy} remedy */
function offer(remedy) {
  const extra = remedy.cost - found.cost;
  const price = extra > 0 ? tr("Costs {cost} more", { cost: extra }) : tr("Costs no more");
  return button(".remedy", [remedy.text, h("small", price)], () => apply(remedy));
}

export function remediesPanel() {
  const about = subject();
  if (about !== found.about) seek(about);
  if (!found.remedies) return proposal.current && h("p.muted", h("span.spinner"), " ", tr("Looking for ways out of the idle periods that stay…"));
  const shown = found.remedies.filter((remedy) => (remedy.day ?? day.timetable.day) === day.timetable.day);
  const classes = [...new Set(shown.map(({ who }) => who ?? ""))];
  const hole = (/** @type {string} */ who) => {
    const own = shown.filter((remedy) => (remedy.who ?? "") === who);
    const reasons = [...new Set(own.map(({ why }) => why))].join(" ");
    return h("div.group", { key: who }, h("h3", label(who)), h("div.hole", h("p", reasons), h("div.remedies", own.map(offer))));
  };
  return shown.length > 0 && panel(tr("Idle periods that stay"), h("div.changes", { class: headedBy(classes.map(label)) }, classes.map(hole)));
}

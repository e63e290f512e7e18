// The date on the screen, and the absences and decisions that are not yet published.

import { call, newest } from "../core/api.js";
import { worded } from "../core/hints.js";
import { baseOn, clock, school, useBase } from "../core/known.js";
import { tr } from "../core/language.js";
import { onNews } from "../core/pulse.js";
import { Proposal } from "../core/proposal.js";
import { periodsOf } from "../core/school.js";
import { addDays } from "../core/words.js";
import { overrides } from "./decisions.js";
import { chooseSubstitutes, day, draft, emptyDraft, policy, requests } from "./draft.js";

const LOOK_AHEAD_DAYS = 62;

export const proposal = new Proposal(question, newest(read, (loaded) => Object.assign(day, loaded)));

export function findSubstitutes(wanted) {
  chooseSubstitutes(wanted);
  return proposal.solve();
}

function question() {
  const { until, amending } = draft;
  if (amending) {
    const { absence, periods, withdraw } = amending;
    const change = withdraw ? { withdraw } : { to: amending.until, periods: hasPeriods(absence) ? (periods ?? []) : null };
    return { op: "amend", absence: absence.id, ...change, policy: policy() };
  }
  const asked = draft.absent.length + draft.decisions.length > 0;
  return asked ? { op: "adjust", requests: requests(), from: day.date, to: until ?? day.date, policy: policy() } : null;
}

/** Of an absence, or of something else that is on record. */
export const hasPeriods = ({ request }) => !request || ["event", "supply"].includes(request.kind);

/** The dates that the proposal changes, with the chosen one. */
export function proposedDates() {
  const dates = (proposal.current?.changes ?? []).map((change) => change.after.date ?? day.date);
  return [...new Set([day.date, ...dates])].sort();
}

let wanted = null; // the date that the reader last asked to see

async function read() {
  const shown = proposedDates().includes(wanted) ? wanted : day.date;
  const published = () => call("timetable", { date: shown });
  const [timetable, { absences, entries }, { events }, { dates }, base] = await Promise.all([
    // A proposal that has lapsed is explained and solved again when it is published.
    proposal.current ? call("timetable", { date: shown, proposal: proposal.current.proposal }).catch(published) : published(),
    call("absences", { from: shown, to: shown }),
    call("history", { date: shown }),
    call("dates", { from: shown }),
    baseOn(shown),
  ]);
  return { shown, timetable, absences, entries, events: events.map(worded), held: dates[0], base };
}

export function show(date) {
  wanted = date;
  return proposal.show();
}

/** New absences and events come along to the new date. Decisions about single lessons cannot. False if the reader stays for those. */
export async function goTo(date) {
  const losing = date !== day.date && draft.decisions.some(({ anyDate }) => !anyDate);
  if (losing && !confirm(tr("Your decisions about this date's lessons are not published. Discard them and go to the other date?"))) return false;
  day.date = wanted = date;
  Object.assign(draft, { decisions: draft.decisions.filter(({ anyDate }) => anyDate), amending: null, until: draft.until > date ? draft.until : null });
  await proposal.solve();
  return true;
}

/** The next date with lessons, forwards or backwards. */
export async function step(direction) {
  const from = day.date;
  for (let days = 1; days <= LOOK_AHEAD_DAYS && day.date === from; days += 1) {
    const date = addDays(from, days * direction);
    if ((await call("timetable", { date })).day !== null) return goTo(date);
  }
}

/**
 * Open on today, or on the next school day if nothing is left of today to change. The page then keeps its date,
 * also through a reload, until the next morning. Unpublished work keeps it longer.
 */
export async function start() {
  const stays = day.today === school.status.today || question();
  day.today = school.status.today;
  if (day.date && stays) return !day.timetable && !proposal.running && proposal.solve();
  day.date = wanted = day.today;
  proposal.notice = null;
  await proposal.show();
  useBase(day.base);
  if (periodsOf(day.timetable.day).every(({ start }) => start && start <= clock())) await step(1);
}

export async function reportAbsent(who) {
  await proposal.committed;
  if (!draft.absent.some((absence) => absence.who === who)) draft.absent.push({ who, periods: null, reason: "" });
  draft.editing = who;
  return proposal.solve();
}

export function takeBack(absence) {
  draft.absent = draft.absent.filter((other) => other !== absence);
  draft.decisions = draft.decisions.filter(({ insteadOf }) => !insteadOf?.includes(absence.who));
  if (!draft.absent.length && !draft.decisions.some(({ anyDate }) => anyDate)) forget();
  return proposal.solve();
}

export function amend(absence, withdraw) {
  draft.amending = { absence, periods: (absence.request ?? absence).periods ?? null, until: absence.to, withdraw };
  return proposal.solve();
}

export async function decide(decision, until = draft.until) {
  await proposal.committed;
  const before = { decisions: draft.decisions, until: draft.until };
  const decisions = [...draft.decisions.filter((earlier) => !overrides(decision, earlier)), decision];
  return proposal.attempt(
    () => Object.assign(draft, { decisions, until }),
    () => Object.assign(draft, before),
  );
}

export function undecide(decision) {
  draft.decisions = draft.decisions.filter((other) => other !== decision);
  if (!draft.absent.length && !draft.decisions.length) forget();
  return proposal.solve();
}

const forget = () => Object.assign(draft, emptyDraft());

export const publish = () => proposal.publish(forget);

export function discard() {
  forget();
  return proposal.solve();
}

onNews(async (events, recovered) => {
  if (!day.timetable) return;
  const first = draft.amending?.absence.from ?? day.date;
  const last = [draft.amending?.absence.to, draft.amending?.until, draft.until, day.date].filter(Boolean).sort().at(-1);
  const matters = ({ dates }) => !dates.length || dates.some((date) => first <= date && date <= last);
  await proposal.hear(events, recovered, matters);
});

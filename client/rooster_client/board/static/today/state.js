// The date on the screen, and the absences and decisions that are not yet published.

import { call, newest } from "../core/api.js";
import { onNews } from "../core/pulse.js";
import { Proposal } from "../core/proposal.js";
import { periodsOf, school } from "../core/school.js";
import { addDays } from "../core/words.js";
import { overrides } from "./decisions.js";

const LOOK_AHEAD_DAYS = 62;

export const day = {
  date: null, // the chosen date, on which new absences start
  shown: null, // the date in the grid: a later one, where a proposal has several
  timetable: null,
  absences: [], // as published
  events: [],
};

const emptyDraft = () => ({
  absent: [], // { who, periods, reason }
  editing: null, // whose periods and reason are open
  until: null,
  decisions: [], // { text, subject, and a `request` or someone to `neverAsk` }
  amending: null, // { absence, periods, until, withdraw }
});

export const draft = emptyDraft();

export const proposal = new Proposal(question, newest(read, (loaded) => Object.assign(day, loaded)));

export function findsSubstitutes() {
  const chosen = localStorage.getItem("cover");
  return chosen === null ? Boolean(school.policy.cover) : chosen === "true";
}

export function findSubstitutes(wanted) {
  localStorage.setItem("cover", wanted);
  return proposal.solve();
}

export function policy() {
  const spared = draft.decisions.flatMap((decision) => decision.neverAsk ?? []);
  return { cover: findsSubstitutes(), never_ask: [...(school.policy.never_ask ?? []), ...spared] };
}

function question() {
  const { absent, until, decisions, amending } = draft;
  if (amending) {
    const { absence, periods, withdraw } = amending;
    const change = withdraw ? { withdraw } : { to: amending.until, periods: periods ?? [] };
    return { op: "amend", absence: absence.id, ...change, policy: policy() };
  }
  const requests = [
    ...absent.map(({ who, periods, reason }) => ({ kind: "absent", who, periods, reason: reason.trim() || null })),
    ...decisions.flatMap((decision) => decision.request ?? []),
  ];
  return requests.length ? { op: "adjust", requests, from: day.date, to: until ?? day.date, policy: policy() } : null;
}

/** The dates that the proposal changes, with the chosen one. */
export function proposedDates() {
  const dates = (proposal.current?.changes ?? []).map((change) => change.after.date ?? day.date);
  return [...new Set([day.date, ...dates])].sort();
}

let wanted = null; // the date that the reader last asked to see

async function read() {
  const shown = proposedDates().includes(wanted) ? wanted : day.date;
  const published = () => call("timetable", { date: shown });
  const [timetable, { absences }, { events }] = await Promise.all([
    // A proposal that has lapsed is explained and solved again when it is published.
    proposal.current ? call("timetable", { date: shown, proposal: proposal.current.proposal }).catch(published) : published(),
    call("absences", { from: shown, to: shown }),
    call("history", { date: shown }),
  ]);
  return { shown, timetable, absences, events };
}

export function show(date) {
  wanted = date;
  return proposal.show();
}

/** New absences come along to the new date. Decisions about single lessons cannot. */
export function goTo(date) {
  day.date = wanted = date;
  Object.assign(draft, { decisions: [], amending: null, until: draft.until > date ? draft.until : null });
  return proposal.solve();
}

/** The next date with lessons, forwards or backwards. */
export async function step(direction) {
  const from = day.date;
  for (let days = 1; days <= LOOK_AHEAD_DAYS && day.date === from; days += 1) {
    const date = addDays(from, days * direction);
    if ((await call("timetable", { date })).day !== null) return goTo(date);
  }
}

/** Open on today, or on the next school day if nothing is left of today to change. */
export async function start() {
  day.date = school.status.today;
  await proposal.show();
  const now = new Date().toLocaleTimeString("en-GB", { timeZone: school.timeZone, timeStyle: "short" });
  if (periodsOf(day.timetable.day).every(({ start }) => start && start <= now)) await step(1);
}

export async function reportAbsent(who) {
  await proposal.committed;
  if (!draft.absent.some((absence) => absence.who === who)) draft.absent.push({ who, periods: null, reason: "" });
  draft.editing = who;
  return proposal.solve();
}

export function takeBack(absence) {
  draft.absent = draft.absent.filter((other) => other !== absence);
  if (!draft.absent.length) forget();
  return proposal.solve();
}

export function amend(absence, withdraw) {
  draft.amending = { absence, periods: absence.periods, until: absence.to, withdraw };
  return proposal.solve();
}

export function decide(decision) {
  const before = draft.decisions;
  const after = [...before.filter((earlier) => !overrides(decision, earlier)), decision];
  return proposal.attempt(
    () => (draft.decisions = after),
    () => (draft.decisions = before),
  );
}

export function undecide(decision) {
  draft.decisions = draft.decisions.filter((other) => other !== decision);
  return proposal.solve();
}

const forget = () => Object.assign(draft, emptyDraft());

export const publish = () => proposal.publish(forget);

export function discard() {
  forget();
  return proposal.solve();
}

onNews(async (events, recovered) => {
  if (day.date === null) return;
  const first = draft.amending?.absence.from ?? day.date;
  const last = [draft.amending?.absence.to, draft.amending?.until, draft.until, day.date].filter(Boolean).sort().at(-1);
  const matters = ({ dates }) => !dates.length || dates.some((date) => first <= date && date <= last);
  await proposal.hear(events, recovered, matters);
});

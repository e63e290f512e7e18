// One conversation with the solver: ask, step through the alternatives, publish.

import { Failure, call, cancel, newId } from "./api.js";
import { redraw } from "./dom.js";
import { tr } from "./language.js";
import { catchUp, connection } from "./pulse.js";
import { longDate } from "./words.js";

const ALTERNATIVES = 5;
const SLOW_MILLISECONDS = 1200;
const ENOUGH_MILLISECONDS = 2000; // after this, any answer is shown, and the search goes on behind it
const LONGER_SECONDS = 120;
const TYPING_MILLISECONDS = 250;
const OUT_OF_DATE = ["stale", "begun", "unknown_proposal"];

const fingerprint = (option) =>
  option.changes
    .map(({ kind, after }) => [kind, after.id, after.date, after.day, after.period, after.rooms, after.substitute])
    .sort()
    .join();

export class Proposal {
  options = []; // the best answer, then its alternatives
  index = 0;
  complete = false; // no more alternatives to ask for
  running = null; // the id of the request that is being solved
  slow = false;
  searching = null; // the id of the search for a better answer than the one shown
  better = null; // what it found: it waits to be asked for, so nothing unseen is ever published
  publishing = false;
  committed = Promise.resolve(); // wait for this before adding to the question, or it may be forgotten with it
  notice = null; // { tone, title, lines }, with a `revision` to undo, or `open` if more time may help, and then perhaps how to ask `again`

  /** `question()` gives the message to solve, or null. `show()` loads the timetable for `current`. */
  constructor(question, show) {
    this.question = question;
    this.show = show;
  }

  get current() {
    return this.options[this.index] ?? null;
  }

  get ready() {
    return Boolean(this.current) && !this.running && !this.publishing && !connection.trouble;
  }

  /** Solve the question afresh. False if it was refused: `notice` then says why. */
  async solve(notice = null, seconds = undefined) {
    this.notice = notice;
    const question = this.question();
    const id = this.#begin();
    let [reply, refused] = [null, false];
    try {
      reply = question && (await this.#ask({ ...question, time_limit: seconds }, id));
      if (this.running !== id) return true;
      refused = reply?.status === "infeasible";
      if (reply && !reply.proposal) this.notice = refusal(reply);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      if (this.running !== id) return true;
      refused = !error.code.endsWith("_down"); // of an outage, the page's banner speaks
      this.notice = refused ? { tone: "bad", title: tr("That is not possible."), lines: [error.message] } : null;
    }
    this.#adopt(reply);
    if (reply?.hurried && reply.status === "feasible") this.#improve(seconds);
    await this.#finish(id);
    return !refused;
  }

  searchLonger() {
    return this.current ? this.#improve(LONGER_SECONDS) : this.solve(null, LONGER_SECONDS);
  }

  showBetter() {
    this.#adopt(this.better);
    return this.#finish(this.#begin());
  }

  /** Solve once the typing pauses. Until then the old answer cannot be published. */
  solveSoon() {
    const id = this.#begin();
    setTimeout(() => this.running === id && this.solve(), TYPING_MILLISECONDS);
  }

  /** Change the question. If that is refused, take the change back and keep the explanation. */
  async attempt(change, revert, seconds = undefined) {
    change();
    if (await this.solve(null, seconds)) return true;
    revert();
    await this.solve({ ...this.notice, again: () => this.attempt(change, revert, LONGER_SECONDS) });
    return false;
  }

  async step(by) {
    const id = this.#begin();
    try {
      if (this.index + by === this.options.length) await this.#findAlternatives(id);
      if (this.running === id) this.index = Math.min(this.index + by, this.options.length - 1);
    } finally {
      await this.#finish(id);
    }
  }

  /** The daemon then answers with the best that it has found. */
  stop() {
    cancel(this.running);
  }

  /** Commit what is shown, and call `forget` to empty the question. A stale proposal is solved again instead. */
  async publish(forget) {
    if (!this.ready) return;
    this.publishing = true;
    this.#endSearch();
    const commit = call("commit", { proposal: this.current.proposal, by: "board" }).then((reply) => {
      forget();
      return reply;
    });
    this.committed = commit.catch(() => {});
    try {
      const reply = await commit;
      await this.solve(receipt(reply));
    } catch (error) {
      if (!OUT_OF_DATE.includes(error.code)) throw error;
      await this.renew([error.message]);
    } finally {
      await catchUp();
      this.publishing = false;
    }
  }

  renew(lines) {
    const title = tr("The proposal was out of date and has been solved again. Check it, then publish.");
    return this.solve({ tone: "warn", title, lines });
  }

  /** React to news from the daemon. `matters(event)` tells whether an event bears on the question. */
  hear(events, recovered, matters) {
    if (this.notice?.revision < events.at(-1)?.revision) this.notice = null;
    if (this.publishing) return this.running && this.question() ? Promise.resolve() : this.show();
    if (!this.question()) return this.show();
    const relevant = events.filter(matters);
    if (relevant.length) return this.renew(relevant.map((event) => tr("Meanwhile: {event}", { event: event.text })));
    return recovered ? this.solve() : this.show();
  }

  #adopt(reply) {
    Object.assign(this, { options: reply?.proposal ? [reply] : [], index: 0, complete: this.question()?.op !== "adjust" });
  }

  #endSearch() {
    cancel(this.searching);
    this.searching = this.better = null;
  }

  async #improve(seconds) {
    const { op, ...fields } = this.question();
    const id = (this.searching = newId());
    const reply = await call(op, { ...fields, id, time_limit: seconds }).catch(() => null);
    if (this.searching !== id) return;
    this.searching = null;
    const [best] = this.options;
    if (reply?.proposal && reply.cost < best.cost) this.better = reply;
    else if (reply?.status === "optimal" && reply.cost === best.cost) best.status = "optimal";
    redraw();
  }

  #begin() {
    this.stop();
    this.#endSearch();
    const id = newId();
    Object.assign(this, { running: id, slow: false });
    setTimeout(() => {
      this.slow ||= this.running === id;
      redraw();
    }, SLOW_MILLISECONDS);
    redraw();
    return id;
  }

  async #finish(id) {
    try {
      if (this.running === id) await this.show();
    } finally {
      if (this.running === id) Object.assign(this, { running: null, slow: false });
      redraw();
    }
  }

  async #ask({ op, ...fields }, id) {
    let [answered, hurried] = [false, false];
    const hurry = async () => {
      if (answered) return;
      const progress = await call("progress", { target: id }).catch(() => null);
      if (progress?.cost == null || answered) return void setTimeout(hurry, ENOUGH_MILLISECONDS / 4);
      hurried = true;
      cancel(id);
    };
    setTimeout(hurry, ENOUGH_MILLISECONDS);
    const reply = await call(op, { ...fields, id }).finally(() => (answered = true));
    // Of several dates, only the first may have had an answer.
    const tooSoon = hurried && reply.status === "unknown" && this.running === id;
    return tooSoon ? call(op, { ...fields, id }) : { ...reply, hurried };
  }

  async #findAlternatives(id) {
    const { op, ...fields } = this.question();
    const reply = await call(op, { ...fields, id, alternatives: ALTERNATIVES });
    if (this.running !== id || !reply.proposal) return;
    const [first] = this.options;
    const others = [reply, ...reply.alternatives].filter((option) => fingerprint(option) !== fingerprint(first));
    const proven = [first, reply].find(({ status }) => status === "optimal");
    const least = Math.min(first.cost, reply.cost);
    this.options = [first, ...others].map((option) => ({
      ...option,
      status: option.cost > least ? "alternative" : option.cost === proven?.cost ? "optimal" : "feasible",
      bound: Math.max(first.bound, reply.bound),
      warnings: first.warnings,
    }));
    // Only a search that ran to its end shows that there is no other way.
    this.complete = others.length > 0 || reply.status === "optimal";
  }
}

function receipt({ revision, applies_from: first, misfits }) {
  const title = first ? tr("Published. It applies from {date}.", { date: longDate(first) }) : tr("Published.");
  if (!misfits.length) return { tone: "good", title, revision };
  return { tone: "warn", title: `${title} ${tr("These published changes no longer fit:")}`, lines: misfits, revision };
}

function refusal(reply) {
  if (reply.status !== "infeasible") {
    const title = tr("No answer was found in time. That does not prove that there is none.");
    if (!reply.nearest) return { tone: "warn", title, footer: reply.explanation, open: true };
    const lead = tr("This is what the nearest attempt breaks. It is not a proposal.");
    return { tone: "warn", title, lead, lines: reply.nearest.breaks, open: true };
  }
  const causes = reply.conflict.map((cause) => cause.text).filter((text) => text !== reply.explanation);
  // A summary quotes only the first few causes.
  const repeated = causes.slice(0, 2).every((text) => reply.explanation?.includes(text.replace(/\.$/, "")));
  const title = causes.length > 1 ? tr("That is not possible. These cannot all hold:") : tr("That is not possible.");
  const open = reply.minimal === false;
  const lead = open && tr("Time ran out before the exact causes were found.");
  return { tone: "bad", title, lead, lines: causes, footer: repeated && causes.length ? null : reply.explanation, open };
}

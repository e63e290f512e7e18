// One conversation with the solver: ask, step through the alternatives, publish.

import { Failure, call, cancel, newId } from "./api.js";
import { redraw } from "./dom.js";
import { catchUp } from "./pulse.js";
import { longDate } from "./words.js";

const ALTERNATIVES = 5;
const SLOW_MILLISECONDS = 1200;
const ENOUGH_MILLISECONDS = 2000; // after this, any answer is shown, and the reader may ask for more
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
  publishing = false;
  committed = Promise.resolve(); // wait for this before adding to the question, or it may be forgotten with it
  notice = null; // { tone, title, lines }

  /** `question()` gives the message to solve, or null. `show()` loads the timetable for `current`. */
  constructor(question, show) {
    Object.assign(this, { question, show });
  }

  get current() {
    return this.options[this.index] ?? null;
  }

  get ready() {
    return Boolean(this.current) && !this.running && !this.publishing;
  }

  /** Solve the question afresh. False if it was refused: `notice` then says why. */
  async solve(notice = null, patient = false) {
    this.notice = notice;
    const question = this.question();
    const id = this.#begin();
    let options = [];
    try {
      const reply = question && (await this.#ask(question, id, patient));
      if (this.running !== id) return true;
      if (reply?.proposal) options = [reply];
      else if (reply) this.notice = refusal(reply);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      if (this.running !== id) return true;
      this.notice = { tone: "bad", title: "That is not possible.", lines: [error.message] };
      if (error.code.endsWith("_down")) this.notice = null; // the page's banner says so
    }
    Object.assign(this, { options, index: 0, complete: question?.op !== "adjust" });
    await this.#finish(id);
    return !question || options.length > 0 || this.notice === null;
  }

  /** Solve once the typing pauses. Until then the old answer cannot be published. */
  solveSoon() {
    const id = this.#begin();
    setTimeout(() => this.running === id && this.solve(), TYPING_MILLISECONDS);
  }

  /** Change the question. If that is refused, take the change back and keep the explanation. */
  async attempt(change, revert) {
    change();
    if (await this.solve()) return true;
    revert();
    await this.solve(this.notice);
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
    const title = "The proposal was out of date and has been solved again. Check it, then publish.";
    return this.solve({ tone: "warn", title, lines });
  }

  /** React to news from the daemon. `matters(event)` tells whether an event bears on the question. */
  hear(events, recovered, matters) {
    if (this.notice?.revision < events.at(-1)?.revision) this.notice = null;
    if (this.publishing) return this.running && this.question() ? Promise.resolve() : this.show();
    if (!this.question()) return this.show();
    const relevant = events.filter(matters);
    if (relevant.length) return this.renew(relevant.map((event) => `Meanwhile: ${event.text}`));
    return recovered ? this.solve() : this.show();
  }

  #begin() {
    this.stop();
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

  async #ask({ op, ...fields }, id, patient) {
    let [answered, hurried] = [false, false];
    const hurry = async () => {
      if (answered || patient) return;
      const progress = await call("progress", { target: id }).catch(() => null);
      if (progress?.cost == null || answered) return void setTimeout(hurry, ENOUGH_MILLISECONDS / 4);
      hurried = true;
      cancel(id);
    };
    setTimeout(hurry, ENOUGH_MILLISECONDS);
    const reply = await call(op, { ...fields, id }).finally(() => (answered = true));
    // Of several dates, only the first may have had an answer.
    const tooSoon = hurried && reply.status === "unknown" && this.running === id;
    return tooSoon ? this.#ask({ op, ...fields }, id, true) : reply;
  }

  searchLonger() {
    return this.solve(null, true);
  }

  async #findAlternatives(id) {
    const reply = await this.#ask({ ...this.question(), alternatives: ALTERNATIVES }, id, true);
    if (this.running !== id) return;
    const [best] = this.options;
    for (const option of reply.proposal ? [reply, ...reply.alternatives] : []) {
      if (fingerprint(option) === fingerprint(best)) continue;
      const status = option.cost === best.cost ? best.status : "alternative";
      this.options.push({ ...option, status, bound: best.bound, warnings: best.warnings });
    }
    this.complete = true;
  }
}

function receipt({ revision, applies_from: first, misfits }) {
  const title = first ? `Published. It applies from ${longDate(first)}.` : "Published.";
  if (!misfits.length) return { tone: "good", title, revision };
  return { tone: "warn", title: `${title} These published changes no longer fit, and are gone:`, lines: misfits, revision };
}

function refusal(reply) {
  if (reply.status !== "infeasible") {
    return { tone: "warn", title: "No answer was found in time. That does not prove that there is none." };
  }
  const causes = reply.conflict.map((cause) => cause.text).filter((text) => text !== reply.explanation);
  const repeated = causes.every((text) => reply.explanation?.includes(text.replace(/\.$/, "")));
  const title = causes.length > 1 ? "That is not possible. These cannot all hold:" : "That is not possible.";
  return { tone: "bad", title, lines: causes, footer: repeated && causes.length ? null : reply.explanation };
}

// @ts-check
// Choosing a substitute or a room. Everyone is listed, the best first, and an objection can be overruled.

import { Failure, call } from "../core/api.js";
import { h, icon } from "../core/dom.js";
import { tr } from "../core/language.js";
import { label } from "../core/school.js";
import { plain } from "../core/words.js";
import { button } from "../parts/controls.js";
import { textField } from "../parts/fields.js";
import { day, policy } from "./draft.js";
import { proposal } from "./state.js";

/** @import { Candidate } from "../core/protocol.js" */
/** @typedef {{ candidates: Candidate[] | null, trouble: string | null, typed: string, rooms: boolean }} Shortlist */

const SEARCHED_FROM = 8; // candidates

/**
 * Gives the list at once, and a promise that settles when it is filled.
 * @param {string} lesson Or a break duty. @param {{ rooms?: boolean, periods?: number[] | null }} wanted
 */
export function askCandidates(lesson, { rooms = false, periods = null } = {}) {
  /** @type {Shortlist} */
  const list = { candidates: null, trouble: null, typed: "", rooms };
  const question = { lesson, date: day.shown, proposal: proposal.current?.proposal, policy: policy(), all: true, rooms, periods };
  const filled = call("candidates", question).then(
    ({ candidates }) => (list.candidates = candidates),
    (error) => {
      if (!(error instanceof Failure)) throw error;
      list.trouble = error.message;
    },
  );
  return { list, filled };
}

/** @param {Candidate} candidate @param {boolean} rooms @param {(candidate: Candidate) => unknown} choose */
function chooseButton(candidate, rooms, choose) {
  const name = label(candidate.who);
  const overrules = candidate.objections.length > 0;
  const [plainly, anyway] = rooms ? [tr("Use"), tr("Use anyway")] : [tr("Ask"), tr("Ask anyway")];
  const text = overrules ? anyway : plainly;
  return button(".small", text, () => choose(candidate), { "aria-label": `${text}: ${name}` });
}

/** @param {Shortlist} list @param {(string | null)[]} chosen @param {(candidate: Candidate) => unknown} choose */
export function candidateList(list, chosen, choose) {
  const { candidates, trouble, typed, rooms } = list;
  if (!candidates) return h("p.muted", { role: "status" }, trouble ?? tr("Looking…"));
  const row = (/** @type {Candidate} */ candidate) =>
    h(
      "li",
      { key: candidate.who },
      h(
        "span",
        h("strong", label(candidate.who)),
        h("small", candidate.reasons.join(" · ")),
        candidate.objections.map((text) => h("small.objection", { class: candidate.possible && "warn" }, icon(candidate.possible ? "warning" : "block"), text)),
      ),
      chosen.includes(candidate.who) ? h("span.badge.good", tr("Chosen")) : candidate.possible && chooseButton(candidate, rooms, choose),
    );
  const shown = candidates.filter(({ who }) => plain(label(who)).includes(plain(typed)));
  const search = tr("Find a name");
  return [
    candidates.length >= SEARCHED_FROM && textField(search, typed, (text) => (list.typed = text), { bare: true, type: "search", placeholder: search }),
    shown.length
      ? h("ul.rows.candidates", { tabindex: 0, "aria-label": tr("The best first") }, shown.map(row))
      : h("p.muted", tr("No one and nothing has that name.")),
  ];
}

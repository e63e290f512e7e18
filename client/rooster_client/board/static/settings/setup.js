// @ts-check
// After the first upload: the few settings that a first morning needs, one step at a time.

import { h } from "../core/dom.js";
import { useBase } from "../core/known.js";
import { tr } from "../core/language.js";
import * as bells from "./bells.js";
import * as cycle from "./cycle.js";
import { discard, isEdited } from "./edits.js";
import * as general from "./general.js";
import * as lists from "./lists.js";
import * as policy from "./policy.js";
import { savingForm } from "./saving.js";

/** @type {Record<string, import("./saving.js").Section>} */
const STEPS = { general, bells, cycle, lists, policy };

export const title = tr("Set-up");

const names = () => Object.keys(STEPS).filter((name) => STEPS[name].applies?.() ?? true);
const position = () => Math.max(0, names().findIndex((name) => location.hash === `#setup/${name}`));

/** @param {number} index */
const address = (index) => (index < names().length ? `#setup/${names()[index]}` : "#today");

export function open() {
  const step = STEPS[names()[position()]];
  if (!isEdited()) discard();
  step.suggest?.();
  return step.open?.();
}

export function view() {
  useBase(null);
  const index = position();
  const step = STEPS[names()[index]];
  const link = (/** @type {string} */ href, /** @type {string} */ text) => h("a.button", { href, onclick: discard }, text);
  const mark = (/** @type {string} */ name, /** @type {number} */ other) =>
    h("li", { class: other < index && "done", "aria-current": other === index && "step" }, h("span", STEPS[name].title));
  return h(
    "main.sheet.setup",
    h("ol.steps", names().map(mark)),
    h(
      "div.panel",
      { key: step.title },
      h("h1", step.title),
      savingForm(
        (step.essentials ?? step.fields)?.(),
        index + 1 < names().length ? tr("Next") : tr("Finish"),
        [index > 0 && link(address(index - 1), tr("Back")), link(address(index + 1), tr("Skip"))],
        () => (location.hash = address(index + 1)),
      ),
    ),
    h("p.muted", tr("All of this can be changed later, under Settings.")),
  );
}

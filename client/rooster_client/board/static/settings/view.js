// @ts-check
// The settings: a list of sections, and the chosen one's form.

import { h, icon } from "../core/dom.js";
import { useBase } from "../core/known.js";
import { tr } from "../core/language.js";
import { button } from "../parts/controls.js";
import * as bells from "./bells.js";
import * as breaks from "./breaks.js";
import * as cycle from "./cycle.js";
import { discard, edits, isEdited } from "./edits.js";
import * as general from "./general.js";
import * as holidays from "./holidays.js";
import * as lists from "./lists.js";
import * as policy from "./policy.js";
import * as reasons from "./reasons.js";
import { savingForm } from "./saving.js";
import * as staff from "./staff.js";
import * as timetables from "./timetables.js";

/** @type {Record<string, import("./saving.js").Section>} */
const SECTIONS = { general, bells, cycle, holidays, timetables, policy, lists, staff, breaks, reasons };

const current = () => Object.entries(SECTIONS).find(([name]) => location.hash === `#settings/${name}`)?.[1] ?? SECTIONS.general;

export const title = tr("Settings");

addEventListener("hashchange", () => (edits.saved = false));
addEventListener("beforeunload", (event) => location.hash.startsWith("#settings") && isEdited() && event.preventDefault());

/** What is not saved yet stays, from section to section. */
export function open() {
  if (!isEdited() && !edits.saved) discard();
  return current().open?.();
}

function state() {
  if (isEdited()) return [h("span.muted", { role: "status" }, tr("Not saved yet")), button("", tr("Discard"), discard)];
  return h("span.mark.good", { role: "status" }, edits.saved && [icon("check"), tr("Saved")]);
}

export function view() {
  useBase(null);
  const section = current();
  const link = (/** @type {[string, { title: string }]} */ [name, one]) => h("a", { href: `#settings/${name}`, "aria-current": one === section && "page" }, one.title);
  return h(
    "main.settings",
    h("nav", { "aria-label": title }, Object.entries(SECTIONS).map(link)),
    h("div.panel", { key: section.title }, h("h1", section.title), section.view?.() ?? savingForm(section.fields?.(), tr("Save"), state())),
  );
}

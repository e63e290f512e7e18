// @ts-check
// The form around a section of the settings: it saves, and shows what stands in the way.

import { Failure } from "../core/api.js";
import { h } from "../core/dom.js";
import { tr } from "../core/language.js";
import { notice } from "../parts/controls.js";
import { form } from "../parts/fields.js";
import { reach } from "../parts/proposal.js";
import { edits, pendingCalendar, save } from "./edits.js";

/**
 * @typedef {object} Section
 * @property {string} title
 * @property {() => unknown} [fields] What is saved with the form.
 * @property {() => unknown} [view] In place of a form.
 * @property {() => unknown} [essentials] The part of the fields that the set-up asks.
 * @property {() => Promise<unknown>} [open]
 * @property {() => unknown} [suggest]
 * @property {() => boolean} [applies] Whether the set-up asks it of this school.
 */

let refusal = { about: "", message: "" };
let saving = false;

const snapshot = () => JSON.stringify([edits.settings, edits.calendar]);

/** @param {() => unknown} then */
async function submit(then) {
  if (saving) return;
  saving = true;
  try {
    if (await save()) then();
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    refusal = { about: snapshot(), message: error.message };
  } finally {
    saving = false;
  }
}

/** `verb` is on the button that saves, and `then` runs once it has. @param {unknown} fields @param {string} verb @param {unknown} beside @param {() => unknown} then */
export function savingForm(fields, verb, beside, then = () => {}) {
  const pending = pendingCalendar();
  return form(
    () => submit(then),
    fields,
    h(
      "div.footer",
      refusal.about === snapshot() && notice({ tone: "bad", title: tr("This was not saved."), lines: [refusal.message] }),
      pending && reach({ affected: pending.affected }),
      h("div.actions", beside, h("button.primary", { "aria-disabled": saving }, pending ? tr("Save anyway") : verb)),
    ),
  );
}

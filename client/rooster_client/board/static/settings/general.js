// @ts-check
// The school's name, language and time zone, and the name of whoever is at this browser.

import { request } from "../core/api.js";
import { h } from "../core/dom.js";
import { school } from "../core/known.js";
import { language, languages, tr } from "../core/language.js";
import { selectField, textField } from "../parts/fields.js";
import { edits } from "./edits.js";

const BROWSER_ZONE = Intl.DateTimeFormat().resolvedOptions().timeZone;

let user = { name: /** @type {string | null} */ (null), from_proxy: true };

export const title = tr("School");

export async function open() {
  user = await request("/api/user");
}

/** What the form shows for a school that has said nothing yet is saved with it. */
export function suggest() {
  edits.settings.language ??= language;
  if (!school.timeZone) edits.calendar.time_zone ??= BROWSER_ZONE;
}

function userField() {
  const hint = tr("The history lists what you do under this name. This browser remembers it.");
  const onchange = () => request("/api/name", { method: "POST", body: user.name });
  return !user.from_proxy && textField(tr("Your name"), user.name, (text) => (user.name = text), { hint, onchange, maxlength: 60 });
}

export function fields() {
  const { settings, calendar } = edits;
  const zone = calendar.time_zone ?? school.timeZone ?? "";
  const zones = [...new Set([zone, BROWSER_ZONE, ...Intl.supportedValuesOf("timeZone")])].sort();
  return h(
    "div.form.slim",
    textField(tr("The school's name"), settings.name, (text) => (settings.name = text.trim() ? text : undefined), { placeholder: school.name }),
    selectField(tr("Language"), Object.entries(languages), settings.language ?? language, (code) => (settings.language = code), {
      hint: tr("For the board, the display, lists, mail and calendars. The translations were made by a language model."),
    }),
    selectField(tr("Time zone"), zones.map((name) => [name, name.replaceAll("_", " ") || tr("Choose…")]), zone, (name) => (calendar.time_zone = name || null), {
      hint: tr("With this and the bells, periods that have begun stay as they are."),
    }),
    userField(),
  );
}

// @ts-check
// The fields of forms. Each shows a value, and tells `change` the new one.

import { h } from "../core/dom.js";
import { tr } from "../core/language.js";
import { label, periodLabel, periodsOf } from "../core/school.js";
import { isDate, range } from "../core/words.js";
import { button, iconButton } from "./controls.js";

/** @typedef {Record<string, unknown> & { hint?: string, bare?: boolean }} Props `bare` hides the caption, as in a table. */

/** @param {(value: string) => unknown} change @returns {(event: { target: HTMLInputElement }) => unknown} */
const withValue = (change) => (event) => change(event.target.value);

/** @param {string} tag @param {string} caption @param {Props} props @param {unknown[]} children */
function field(tag, caption, { hint, bare, ...props }, ...children) {
  if (bare) return h(tag, { ...props, "aria-label": caption }, children);
  return h("div.field", { key: caption }, h("label", caption, h(tag, props, children)), hint && h("small", hint));
}

/** @param {string} caption @param {string | null | undefined} value @param {(value: string) => unknown} change @param {Props} props */
export function textField(caption, value, change, props = {}) {
  return field("input", caption, { maxlength: 200, autocomplete: "off", ...props, value: value ?? "", oninput: withValue(change) });
}

/** An empty field is undefined. @param {string} caption @param {number | undefined} value @param {(value?: number) => unknown} change @param {Props} props */
export function numberField(caption, value, change, props = {}) {
  const parse = (/** @type {string} */ text) => change(text === "" ? undefined : Number(text));
  return textField(caption, String(value ?? ""), parse, { type: "number", min: 0, max: 99, ...props });
}

/** A half-typed date is not passed on. @param {string} caption @param {string | null | undefined} value @param {(value: string) => unknown} change @param {Props} props */
export function dateField(caption, value, change, props = {}) {
  const onchange = withValue((text) => isDate(text) && change(text));
  return field("input", caption, { type: "date", ...props, value: value ?? "", onchange });
}

/**
 * @param {string} caption @param {(string | number)[][]} choices Pairs of a value and its text.
 * @param {string | number} chosen @param {(value: string) => unknown} change @param {Props} props
 */
export function selectField(caption, choices, chosen, change, props = {}) {
  const options = choices.map(([value, text]) => h("option", { value }, text));
  return field("select", caption, { ...props, value: String(chosen), onchange: withValue(change) }, options);
}

/** Choices that each need a sentence. @param {string} caption @param {string[][]} choices A value, a title and that sentence. @param {string | undefined} chosen @param {(value: string) => unknown} change */
export function radioCards(caption, choices, chosen, change) {
  const card = (/** @type {string[]} */ [value, title, text]) =>
    h(
      "label.card",
      h("input", { type: "radio", name: caption, checked: value === chosen, onchange: () => change(value) }),
      h("span", h("strong", title), h("small", text)),
    );
  return h("div.cards", { role: "radiogroup", "aria-label": caption }, choices.map(card));
}

/** Names that were picked, each of which can be taken out. @param {string[]} ids @param {(ids: string[]) => unknown} change @param {(id: string) => string} name */
export function chips(ids, change, name = label) {
  const chip = (/** @type {string} */ id) =>
    h("li", { key: id }, name(id), iconButton("cancelled", tr("Remove {name}", { name: name(id) }), () => change(ids.filter((other) => other !== id))));
  return ids.length > 0 && h("ul.chips", ids.map(chip));
}

/** Null is all day. @param {string} caption @param {number | null} day @param {number[] | null} periods @param {(periods: number[] | null) => unknown} change */
export function periodButtons(caption, day, periods, change) {
  const chosen = periods ?? [];
  function one(/** @type {number} */ period) {
    const name = periodLabel(day, period);
    const pressed = chosen.includes(period);
    const after = pressed ? chosen.filter((other) => other !== period) : [...chosen, period].sort((a, b) => a - b);
    return button("", name, () => change(after.length ? after : null), { "aria-pressed": pressed, "aria-label": tr("Period {period}", { period: name }) });
  }
  return h(
    "div.periods",
    { role: "group", "aria-label": caption },
    button(".all", tr("All day"), () => change(null), { "aria-pressed": !periods }),
    range(1, periodsOf(day).length).map(one),
  );
}

/** @param {() => unknown} submit @param {unknown[]} content */
export function form(submit, ...content) {
  function onsubmit(/** @type {Event} */ event) {
    event.preventDefault();
    return submit();
  }
  return h("form.form", { onsubmit }, content);
}

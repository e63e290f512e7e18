// Small controls that several views share.

import { h, icon } from "../core/dom.js";
import { forPeople } from "../core/hints.js";
import { tr } from "../core/language.js";

/** A busy button stays focusable, which a disabled one does not. @type {(selector: string, text: unknown, action: unknown, props?: object) => unknown} */
export function button(selector, text, action, { busy = false, ...props } = {}) {
  return h(`button${selector}`, { type: "button", "aria-disabled": busy, onclick: busy ? null : action, ...props }, text);
}

export function iconButton(name, meaning, action, props = {}) {
  return button(".square", icon(name), action, { "aria-label": meaning, title: meaning, ...props });
}

export function toggle(text, checked, change) {
  const onchange = (event) => change(event.target.checked);
  return h("label.switch", h("input", { type: "checkbox", role: "switch", checked, onchange }), text);
}

/** One of a few: `choices` are [value, text] pairs. */
export function segments(meaning, choices, chosen, choose) {
  return h(
    "div.segments",
    { role: "group", "aria-label": meaning },
    choices.map(([value, text]) => button("", text, () => choose(value), { "aria-pressed": value === chosen })),
  );
}

/** Choose from a list, then confirm: arrow keys in a list must not set anything off. */
export function chooser(caption, choices, verb, choose) {
  function onsubmit(event) {
    event.preventDefault();
    return choose(event.target.elements.choice.value);
  }
  const options = [["", tr("Choose…")], ...choices].map(([value, text]) => h("option", { value }, text));
  return h(
    "form.chooser",
    { onsubmit, key: caption },
    h("label", caption, h("select", { name: "choice", required: true }, options)),
    h("button", verb),
  );
}

export function panel(title, ...content) {
  return h("section.panel", { key: title, "aria-label": title }, h("h2", title), content);
}

let pressedBeside = false; // selecting text can end beside the dialog too, and must not close it

export function dialog(title, close, ...content) {
  const onpointerdown = (event) => (pressedBeside = event.target.tagName === "DIALOG");
  const onclick = (event) => pressedBeside && event.target.tagName === "DIALOG" && event.target.close();
  return h(
    "dialog",
    { "aria-label": title, onclose: close, onpointerdown, onclick, mounted: (element) => element.showModal() },
    h("div.dialog-body", h("header", h("h2", title), iconButton("cancelled", tr("Close"), closeDialog)), content),
  );
}

/** Closing it this way gives the focus back to whatever opened it. */
export const closeDialog = () => document.querySelector("dialog")?.close();

/** @param {{ tone: string, title: string, lead?: string, lines?: string[], footer?: string }} content @param {unknown[]} actions */
export function notice({ tone, title, lead, lines = [], footer }, ...actions) {
  return h(
    "div.notice",
    { class: tone, role: tone === "good" ? "status" : "alert" },
    icon(tone === "good" ? "check" : "warning"),
    h(
      "div.notice-text",
      { tabindex: lines.length > 3 && 0 },
      h("strong", title),
      lead && h("p", lead),
      lines.length > 1 || lead ? h("ul", lines.map((line) => h("li", forPeople(line)))) : lines.map((line) => h("p", forPeople(line))),
      footer && h("p", forPeople(footer)),
    ),
    actions,
  );
}

/** Requests that shape the proposal, each of which can be taken back. */
export function requestList(title, entries, remove) {
  const row = (entry) =>
    h("li", h("span", entry.text), iconButton("cancelled", tr("Take back: {what}", { what: entry.text }), () => remove(entry)));
  return entries.length > 0 && panel(title, h("ul.rows", entries.map(row)));
}

// @ts-check
// A table of fields, as the lists in the settings have it.

import { h, icon } from "../core/dom.js";
import { tr } from "../core/language.js";
import { button, iconButton } from "../parts/controls.js";

/** On a phone each row becomes a card, with these headings beside the fields. @param {string[]} headings @param {{ key: unknown, cells: unknown[] }[]} rows */
export function fieldTable(headings, rows) {
  const row = (/** @type {(typeof rows)[0]} */ { key, cells }) =>
    h("tr", { key: String(key) }, cells.map((cell, index) => h("td", { "data-heading": headings[index] }, cell)));
  const heading = (/** @type {string} */ text) => (text ? h("th", { scope: "col" }, text) : h("td"));
  return rows.length > 0 && h("table.fields", h("thead", h("tr", headings.map(heading))), h("tbody", rows.map(row)));
}

/**
 * A list that grows and shrinks. It changes `items` in place.
 * @template Item
 * @param {Item[]} items @param {string[]} headings @param {(item: Item) => unknown[]} cells @param {string} adding @param {() => Item} create
 */
export function editableList(items, headings, cells, adding, create) {
  const rows = items.map((item, index) => ({
    key: `${index} of ${items.length}`,
    cells: [...cells(item), iconButton("cancelled", tr("Remove"), () => items.splice(index, 1))],
  }));
  return [fieldTable([...headings, ""], rows), h("div", button(".small", [icon("add"), adding], () => items.push(create())))];
}

// A table of buttons that is one stop for Tab, and is walked with the arrow keys.

import { h, icon } from "../core/dom.js";
import { tr } from "../core/language.js";

const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

const buttonsIn = (cell) => [...cell.querySelectorAll("button:not([inert])")];

/** A row's cells by column: a wide one is there several times. */
const columnsOf = (row) => [...(row?.cells ?? [])].flatMap((cell) => Array(cell.colSpan).fill(cell));

function neighbour(table, from, [down, right]) {
  const cell = from.closest("td, th");
  const stacked = buttonsIn(cell);
  const inCell = down && stacked[stacked.indexOf(from) + down];
  if (inCell) return inCell;
  let [row, column] = [cell.parentElement.rowIndex, columnsOf(cell.parentElement).indexOf(cell)];
  for (;;) {
    const next = columnsOf(table.rows[(row += down)])[(column += right)];
    if (!next) return null;
    const found = next !== cell && buttonsIn(next).at(down < 0 ? -1 : 0);
    if (found) return found;
  }
}

function onkeydown(event) {
  const step = STEPS[event.key];
  if (!step) return;
  event.preventDefault();
  const table = event.currentTarget.querySelector("table");
  const entering = event.target === event.currentTarget;
  (entering ? table.querySelector("td button:not([inert])") : neighbour(table, event.target, step))?.focus();
}

export function grid(meaning, look, head, rows) {
  return h(
    "div.grid",
    { key: meaning, class: look, tabindex: 0, role: "region", "aria-label": meaning, onkeydown },
    h("table", h("thead", h("tr", head)), h("tbody", rows)),
  );
}

export function periodHeading(period, scope, begun = false) {
  const time = period.start && !period.label.replace(".", ":").includes(period.start.replace(/^0/, "")) && h("small", period.start);
  return h("th.period", { scope, class: begun && "begun", title: begun && tr("This period has begun.") }, begun && icon("lock"), period.label, time);
}

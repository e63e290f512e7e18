// The first run, and later a new timetable: drop the school's files, read the import report, start.

import { Failure, call } from "../core/api.js";
import { h, icon, redraw } from "../core/dom.js";
import { catchUp } from "../core/pulse.js";
import { school } from "../core/school.js";
import { isDate, listed } from "../core/words.js";
import { button, notice } from "../parts/controls.js";

const LARGEST_UPLOAD = 64 * 2 ** 20;
const LISTED_LINES = 6;

const SECTIONS = [
  ["read", "What was read"],
  ["assumed", "What was assumed"],
  ["tolerated", "Already wrong in this timetable, and tolerated"],
  ["unsupported", "Rules that cannot be honoured"],
  ["misfits", "Published changes that no longer fit"],
];

let attempt = null; // { files, report, trouble }
let firstDate = null;
let hovering = false;

export const title = "School file";

const isFirstRun = () => school.status.school === null;

function base64(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(";base64,").slice(1).at(-1) ?? "");
    reader.onerror = () => reject(new Failure("unreadable", `${file.name} cannot be opened.`));
    reader.readAsDataURL(file);
  });
}

async function read(files) {
  if (!files.length) return;
  const mine = (attempt = { files, report: null, trouble: null });
  redraw();
  try {
    if (files.reduce((sum, file) => sum + file.size, 0) > LARGEST_UPLOAD) {
      throw new Failure("too_large", `These files are larger than ${LARGEST_UPLOAD / 2 ** 20} MB.`);
    }
    const contents = await Promise.all(files.map(async (file) => [file.name, await base64(file)]));
    mine.report = await call("load", { files: Object.fromEntries(contents), from: isFirstRun() ? null : firstDate });
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    mine.trouble = error.message;
  }
}

/** A dropped folder gives the files in it. */
async function dropped({ items, files }) {
  const [entry, loose] = [items[0]?.webkitGetAsEntry(), [...files]];
  if (!entry?.isDirectory) return loose;
  const entries = await new Promise((resolve, reject) => entry.createReader().readEntries(resolve, reject));
  const visible = entries.filter(({ isFile, name }) => isFile && !name.startsWith("."));
  return Promise.all(visible.map((one) => new Promise((resolve, reject) => one.file(resolve, reject))));
}

async function start() {
  const { report, files } = attempt;
  try {
    await call("commit", { proposal: report.proposal, by: "board" });
  } catch (error) {
    await read(files); // the report was out of date, most likely
    throw error;
  }
  attempt = null;
  await catchUp();
  location.hash = "#today";
}

function dropZone() {
  function onchange({ target }) {
    const files = [...target.files];
    target.value = ""; // so that the same file, once mended, can be chosen again
    return read(files);
  }
  return h(
    "label.drop",
    { class: hovering && "hovering" },
    icon("upload"),
    h("strong", "Drop the school's file here"),
    h("span", "or ", h("u", "choose it"), ". Several files or a folder are fine too."),
    h("small", "A spreadsheet (.xlsx or CSV), or an export from Untis, aSc, FET or XHSTT"),
    h("input.unseen", { type: "file", multiple: true, onchange }),
  );
}

function reportPanel(report) {
  const list = (lines) => h("ul", lines.map((line) => h("li", line)));
  const section = ([name, heading]) => {
    const [first, rest] = [report[name].slice(0, LISTED_LINES), report[name].slice(LISTED_LINES)];
    const more = rest.length > 0 && h("details", h("summary", `${rest.length} more`), list(rest));
    return first.length > 0 && h("section", { class: name }, h("h2", heading), list(first), more);
  };
  return h(
    "section.panel.report",
    { "aria-label": "Import report" },
    h("h3", report.school),
    SECTIONS.map(section),
    h("div.actions", button("", "Choose another file", () => (attempt = null)), button(".primary", "Start with this timetable", start)),
  );
}

function outcome() {
  const { files, report, trouble } = attempt;
  if (report) return reportPanel(report);
  if (trouble) return notice({ tone: "bad", title: "This cannot be used. Nothing has changed.", lines: [trouble] });
  const names = listed(files.map((file) => file.name));
  return h("p", { role: "status" }, h("span.spinner"), ` Reading ${names}. If it holds no timetable, one is built, which takes longer.`);
}

function firstDateField() {
  function onchange({ target }) {
    firstDate = isDate(target.value) ? target.value : null;
    return firstDate && attempt && read(attempt.files);
  }
  const { today } = school.status;
  return h("label.inline", "It applies from", h("input", { type: "date", min: today, value: firstDate ?? today, onchange }));
}

export function view() {
  const hover = (on) => (event) => {
    event.preventDefault();
    hovering = on;
  };
  async function ondrop(event) {
    hover(false)(event);
    await read(await dropped(event.dataTransfer));
  }
  return h(
    "main.sheet.load",
    { ondragover: hover(true), ondragleave: hover(false), ondrop },
    h("h1", isFirstRun() ? "Start from the timetable you have" : "Load a new timetable"),
    h("p.muted", "You will see what was read before anything changes."),
    !isFirstRun() && firstDateField(),
    !attempt?.report && dropZone(),
    attempt && outcome(),
  );
}

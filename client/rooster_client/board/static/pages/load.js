// The first run, and later a new timetable: drop the school's files, read the import report, start.

import { Failure, call } from "../core/api.js";
import { h, icon, redraw } from "../core/dom.js";
import { forPeople } from "../core/hints.js";
import { tr, trn } from "../core/language.js";
import { catchUp } from "../core/pulse.js";
import { school } from "../core/school.js";
import { isDate, listed } from "../core/words.js";
import { button, notice } from "../parts/controls.js";
import { reach } from "../parts/proposal.js";
import { dismiss } from "../parts/record.js";
import { mappingPanel, previewPanel } from "./mapping.js";

const LARGEST_UPLOAD = 64 * 2 ** 20;
const LISTED_LINES = 6;

const SECTIONS = [
  ["read", tr("What was read")],
  ["assumed", tr("What was assumed")],
  ["tolerated", tr("Already wrong in this timetable, and tolerated")],
  ["unsupported", tr("Rules that cannot be honoured")],
];

let attempt = null; // { files, options, preview, report, trouble }
const dates = { from: null, to: null };
let hovering = false;

export const title = tr("School file");

const isFirstRun = () => school.status.school === null;

function base64(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(";base64,").slice(1).at(-1) ?? "");
    reader.onerror = () => reject(new Failure("unreadable", tr("{name} cannot be opened.", { name: file.name })));
    reader.readAsDataURL(file);
  });
}

async function read(files, options = {}) {
  if (!files.length) return;
  const mine = (attempt = { files, options, preview: files === attempt?.files ? attempt.preview : null, report: null, trouble: null });
  redraw();
  try {
    if (files.reduce((sum, file) => sum + file.size, 0) > LARGEST_UPLOAD) {
      throw new Failure("too_large", tr("These files are larger than {size} MB.", { size: LARGEST_UPLOAD / 2 ** 20 }));
    }
    const contents = await Promise.all(files.map(async (file) => [file.name, await base64(file)]));
    const given = { files: Object.fromEntries(contents), ...options };
    mine.preview = (await call("preview", given)).preview;
    mine.trouble = mine.preview.problem;
    redraw();
    if (!mine.trouble && mine === attempt) mine.report = await call("load", { ...given, ...(!isFirstRun() && dates) });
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
  const { report, files, options } = attempt;
  const next = isFirstRun() ? "#setup" : "#today";
  try {
    await call("commit", { proposal: report.proposal, by: "board" });
  } catch (error) {
    await read(files, options); // the report was out of date, most likely
    throw error;
  }
  dismiss(...[...report.tolerated, ...report.unsupported].map(forPeople)); // they have just been read
  attempt = null;
  Object.assign(dates, { from: null, to: null });
  location.hash = next;
  await catchUp();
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
    h("strong", tr("Drop the school's file here")),
    h("u", tr("or choose it")),
    h("span", tr("Several files or a folder are fine too.")),
    h("small", tr("A spreadsheet, or an export from Untis, aSc, FET or XHSTT")),
    h("input.unseen", { type: "file", multiple: true, onchange }),
  );
}

function reportPanel(report) {
  const list = (lines) => h("ul", lines.map((line) => h("li", forPeople(line))));
  const section = ([name, heading]) => {
    const [first, rest] = [report[name].slice(0, LISTED_LINES), report[name].slice(LISTED_LINES)];
    const more = rest.length > 0 && h("details", h("summary", trn("{n} more", "{n} more", rest.length)), list(rest));
    return first.length > 0 && h("section", { class: name }, h("h3", heading), list(first), more);
  };
  return h(
    "section.panel.report",
    { "aria-label": tr("Import report") },
    h("h2.title", report.school),
    SECTIONS.map(section),
    !isFirstRun() && reach(report),
    h("div.actions", button("", tr("Choose another file"), () => (attempt = null)), button(".primary", tr("Start with this timetable"), start)),
  );
}

function outcome() {
  const { files, report, trouble } = attempt;
  if (report) return reportPanel(report);
  if (trouble) return notice({ tone: "bad", title: tr("This cannot be used. Nothing has changed."), lines: [trouble] });
  const names = listed(files.map((file) => file.name));
  return h("p", { role: "status" }, h("span.spinner"), " ", tr("Reading {names}. If it holds no timetable, one is built, which takes longer.", { names }));
}

function dateFields() {
  const { today } = school.status;
  function field(name, caption, value) {
    function onchange({ target }) {
      dates[name] = isDate(target.value) ? target.value : null;
      return (dates[name] || !target.value) && attempt && read(attempt.files, attempt.options);
    }
    return h("label", caption, h("input", { type: "date", min: today, value, onchange }));
  }
  return h("div.inline-fields", field("from", tr("It applies from"), dates.from ?? today), field("to", tr("Last day, if it is temporary"), dates.to ?? ""));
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
    h("h1", isFirstRun() ? tr("Start from the timetable you have") : tr("Load a new timetable")),
    h("p.muted", tr("You will see what was read before anything changes.")),
    !isFirstRun() && dateFields(),
    !attempt?.report && dropZone(),
    attempt && outcome(),
    attempt?.preview && [mappingPanel(attempt.preview, attempt.options, (options) => read(attempt.files, options)), previewPanel(attempt.preview)],
  );
}

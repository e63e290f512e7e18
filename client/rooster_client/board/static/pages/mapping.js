// @ts-check
// How a spreadsheet is read: what its columns and codes mean, and one week of the school as it then comes out.

import { h } from "../core/dom.js";
import { tr, trc } from "../core/language.js";
import { subjectName } from "../core/school.js";
import { range, weekdayName } from "../core/words.js";
import { selectField } from "../parts/fields.js";

/**
 * @typedef {object} Preview
 * @property {string | null} problem
 * @property {{ name: string, kind: string, columns: { key: string, header: string, meaning: string, examples: string[] }[] }[]} sheets
 * @property {{ text: string, meaning: string, count: number, sure: boolean }[]} codes
 * @property {string[]} meanings
 * @property {string[]} code_meanings
 * @property {string[]} days
 * @property {string[]} periods
 * @property {string[]} classes
 * @property {string[]} teachers
 * @property {{ day: number, period: number, duration: number, subject: string, classes: string[], teachers: string[], rooms: string[] }[]} lessons
 */

/** @typedef {{ encoding?: string, columns?: Record<string, string>, codes?: Record<string, string>, days?: Record<string, string>, cells?: string[] }} Options */

/** In the order in which they are offered: what a list of lessons has comes first. @type {Record<string, string>} */
const MEANINGS = {
  "": trc("column", "not read"),
  ignore: trc("column", "ignore it"),
  day: trc("column", "day"),
  period: trc("column", "period"),
  class: trc("kind", "class"),
  teacher: trc("kind", "teacher"),
  subject: trc("kind", "subject"),
  room: trc("kind", "room"),
  start: trc("column", "start time"),
  end: trc("column", "end time"),
  time: trc("column", "time of day"),
  length: trc("column", "length"),
  week: trc("column", "week"),
  shift: trc("column", "shift"),
  group: trc("kind", "group"),
  year: trc("column", "year"),
  section: trc("column", "section of a year"),
  student: trc("kind", "student"),
  surname: trc("column", "surname"),
  first_name: trc("column", "first name"),
  link: trc("column", "link between lessons"),
  course: trc("column", "course"),
  lesson: trc("column", "lesson"),
  activity: trc("column", "number of the activity"),
  mark: trc("column", "standby or duty"),
  allowed_rooms: trc("column", "allowed rooms"),
  size: trc("column", "number of pupils"),
  who: trc("column", "teacher, class or room"),
  id: trc("column", "code"),
  name: trc("column", "name"),
  short: trc("column", "abbreviation"),
  room_kind: trc("column", "kind of room"),
  home_room: trc("column", "home room"),
  site: trc("column", "site"),
  department: trc("column", "department"),
  available: trc("column", "available"),
  lessons: trc("column", "lessons a week"),
  double: trc("column", "doubles"),
  largest_group: trc("column", "largest group"),
  setting: trc("column", "setting"),
  value: trc("column", "value of a setting"),
  standby: trc("column", "standby"),
  duty: trc("column", "duty"),
  meeting: trc("column", "meeting"),
  free: trc("column", "free"),
  unavailable: trc("column", "not available"),
};

const ENCODINGS = [
  ["", tr("Find out from the file")],
  ["utf-8", "Unicode (UTF-8)"],
  ["cp1252", tr("Western European")],
  ["cp1250", tr("Central European")],
  ["cp1251", tr("Cyrillic")],
  ["cp1253", tr("Greek")],
  ["cp1254", tr("Turkish")],
  ["cp1257", tr("Baltic")],
];

const CELL_PARTS = ["class", "teacher", "subject", "room"];

const ENGLISH_DAYS = range(1, 7).map((number) => new Date(`2024-01-0${number}T12:00Z`).toLocaleDateString("en", { weekday: "long", timeZone: "UTC" }));

let whose = "";

/** @param {string[]} meanings */
function choices(meanings) {
  const ordered = new Set([...Object.keys(MEANINGS).filter((meaning) => meanings.includes(meaning)), ...meanings]);
  return [...ordered].map((meaning) => [meaning, MEANINGS[meaning] ?? meaning.replaceAll("_", " ")]);
}

/** The order of the parts of a grid's cell. @param {Options} options @param {(options: Options) => unknown} change */
function cellFields(options, change) {
  const order = options.cells ?? [];
  return range(0, Math.min(order.length + 1, CELL_PARTS.length)).map((index) => {
    const before = order.slice(0, index);
    const none = ["", index ? tr("Nothing more") : tr("Find out from the file")];
    const set = (/** @type {string} */ part) => change({ ...options, cells: part ? [...before, part] : before });
    const parts = choices(CELL_PARTS.filter((part) => !before.includes(part)));
    return selectField(tr("Part {number} of a cell", { number: index + 1 }), [none, ...parts], order[index] ?? "", set);
  });
}

/** What the file calls each weekday. @param {Options} options @param {(options: Options) => unknown} change */
function dayFields(options, change) {
  const named = Object.entries(options.days ?? {});
  return ENGLISH_DAYS.map((day, index) => {
    function onchange(/** @type {{ target: HTMLInputElement }} */ { target }) {
      const own = target.value.trim() ? [[target.value.trim(), day]] : [];
      return change({ ...options, days: Object.fromEntries([...named.filter(([, other]) => other !== day), ...own]) });
    }
    return h("div.field", h("label", weekdayName(index + 1), h("input", { value: named.find(([, other]) => other === day)?.[0] ?? "", onchange })));
  });
}

/** `change` is given the options to read the files with again. @param {Preview} preview @param {Options} options @param {(options: Options) => unknown} change */
export function mappingPanel(preview, options, change) {
  const set = (/** @type {"columns" | "codes"} */ field, /** @type {string} */ key) => (/** @type {string} */ meaning) =>
    change({ ...options, [field]: { ...options[field], [key]: meaning || "ignore" } });
  const sheet = (/** @type {Preview["sheets"][0]} */ { name, columns }) => [
    preview.sheets.length > 1 && h("h2.title", name),
    h("div.columns", columns.map(({ key, header, meaning, examples }) =>
      selectField(header || key, choices([meaning, ...preview.meanings]), meaning, set("columns", key), { hint: examples.join(", ") }),
    )),
  ];
  const code = (/** @type {Preview["codes"][0]} */ { text, meaning, count, sure }) =>
    selectField(`${text} (${count}×)`, choices([meaning, ...preview.code_meanings]), meaning, set("codes", text), { hint: sure ? undefined : tr("A guess: please check.") });
  const asks = Boolean(preview.problem) || preview.codes.some(({ sure }) => !sure) || Object.keys(options).length > 0;
  return h(
    "details.panel",
    { open: asks },
    h("summary", tr("How the file is read")),
    h(
      "div.form",
      preview.sheets.filter(({ columns }) => columns.length).map(sheet),
      preview.codes.length > 0 && [h("h2.title", tr("What these codes mean")), h("div.columns", preview.codes.map(code))],
      preview.sheets.some(({ kind }) => kind === "grid") && h("div.columns", cellFields(options, change)),
      preview.sheets.length > 0 && h("details", h("summary", tr("The file has its own names for the days")), h("div.form", h("div.columns", dayFields(options, change)))),
      h("div.columns", selectField(tr("Letters and accents"), ENCODINGS, options.encoding ?? "", (encoding) => change({ ...options, encoding: encoding || undefined }))),
    ),
  );
}

/** @param {Preview} preview */
export function previewPanel({ days, periods, classes, teachers, lessons }) {
  const names = [...classes, ...teachers];
  if (!lessons.length || !names.length) return null;
  if (!names.includes(whose)) whose = lessons.flatMap((lesson) => lesson.classes)[0] ?? names[0];
  const own = lessons.filter((lesson) => lesson.classes.includes(whose) || lesson.teachers.includes(whose));
  const card = (/** @type {Preview["lessons"][0]} */ lesson) => {
    const others = [...lesson.classes, ...lesson.teachers, ...lesson.rooms].filter((name) => name !== whose);
    return h("div", h("strong", subjectName(lesson.subject)), h("small", others.slice(0, 3).join(" · ")));
  };
  const cell = (/** @type {number} */ day, /** @type {number} */ period) =>
    h("td", own.filter((lesson) => lesson.day === day && lesson.period <= period && period < lesson.period + lesson.duration).slice(0, 3).map(card));
  const heading = (/** @type {string} */ name) => h("th", { scope: "col" }, ENGLISH_DAYS.includes(name) ? weekdayName(ENGLISH_DAYS.indexOf(name) + 1) : name);
  return h(
    "section.panel",
    { "aria-label": tr("Preview") },
    h("header", h("h2.title", tr("Preview")), selectField(tr("Whose week?"), names.map((name) => [name, name]), whose, (name) => (whose = name), { bare: true })),
    h(
      "div.preview",
      { tabindex: 0, role: "group", "aria-label": whose },
      h(
        "table",
        h("thead", h("tr", h("td"), days.map(heading))),
        h("tbody", periods.map((name, index) => h("tr", h("th", { scope: "row" }, name), range(1, days.length).map((day) => cell(day, index + 1))))),
      ),
    ),
  );
}

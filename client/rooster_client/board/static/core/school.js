// What every view knows about the school: its people and days, and how far its record has come.

import { school } from "./known.js";
import { tr } from "./language.js";
import { listed, range, weekdayName } from "./words.js";

export { school };

export const label = (id) => school.resources.get(id)?.label ?? id;

export const ofKind = (...kinds) => [...school.resources.values()].filter(({ kind }) => kinds.includes(kind));

export const periodsOf = (day) => school.days[day - 1]?.periods ?? [];

export const periodLabel = (day, period) => periodsOf(day)[period - 1]?.label ?? String(period);

const WEEKDAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

/** An English name, such as importers give, is translated. Any other is the school's own. */
export function dayName(day, width = "long") {
  const name = school.days[day - 1]?.name ?? tr("Day {number}", { number: day });
  const [word, ...rest] = name.split(" ");
  return WEEKDAYS.includes(word) ? [weekdayName(WEEKDAYS.indexOf(word) + 1, width), ...rest].join(" ") : name;
}

export const placeName = ({ day, period }) => tr("{day} period {period}", { day: dayName(day), period: periodLabel(day, period) });

/** "3", "3–5" or "1, 4". */
export function periodsLabel(day, periods) {
  const names = periods.map((period) => periodLabel(day, period));
  const unbroken = periods.length > 1 && periods.at(-1) - periods[0] === periods.length - 1;
  return unbroken ? `${names[0]}–${names.at(-1)}` : names.join(", ");
}

export function periodsName(day, periods) {
  const period = periodsLabel(day, periods);
  return periods.length > 1 ? tr("periods {period}", { period }) : tr("period {period}", { period });
}

/** The break after a period, or with 0 the time before the first. */
export const breakName = (day, after) =>
  after ? tr("after period {period}", { period: periodLabel(day, after) }) : tr("before school");

export const weekName = (week) => tr("Week {letter}", { letter: String.fromCharCode(64 + week) });

/** The periods that a lesson takes up. */
export const span = (lesson) => range(lesson.period, lesson.duration);

/** A lesson's classes, or else those that its students belong to. */
export function classesOf(lesson) {
  if (lesson.classes.length) return lesson.classes;
  return [...new Set(lesson.students.flatMap((id) => school.resources.get(id)?.member_of ?? []))];
}

/** Importers give the subject "lesson" to those that have none. */
export const subjectName = (subject) => (subject === "lesson" ? tr("no subject") : subject);

export function lessonName({ classes: ids, teachers, ...lesson }) {
  const subject = subjectName(lesson.subject);
  const classes = ids.map(label).filter((name) => !subject.includes(name));
  if (classes.length) return classes.length < 4 ? tr("{subject} of {classes}", { subject, classes: classes.join(", ") }) : subject;
  return ids.length || !teachers.length ? subject : tr("{subject} with {teachers}", { subject, teachers: listed(teachers.map(label), 2) });
}

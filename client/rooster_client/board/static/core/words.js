// Dates, numbers and lists as people say them. A date is a YYYY-MM-DD string throughout.

import { locale, tr } from "./language.js";

const atNoon = (date) => new Date(`${date}T12:00:00Z`);
const format = (date, options) =>
  atNoon(date).toLocaleDateString(locale, { timeZone: "UTC", ...options }).replace(",", "");

export const longDate = (date) => format(date, { weekday: "long", day: "numeric", month: "long" });
export const dateHeading = (date) => longDate(date).replace(/^./u, (letter) => letter.toUpperCase());
export const shortDate = (date) => format(date, { weekday: "short", day: "numeric", month: "short" });

export const fullDate = (date) => format(date, { day: "numeric", month: "long", year: "numeric" });

/** Monday is 1, and `width` is "long" or "short". */
export const weekdayName = (number, width = "long") => format(`2024-01-0${number}`, { weekday: width });

/** False too for the years 0002 to 0202 that a date field passes through while it is typed in. */
export const isDate = (text) => /^2\d{3}-\d\d-\d\d$/.test(text ?? "") && !Number.isNaN(atNoon(text).getTime());

/** Monday is 1. */
export const weekday = (date) => atNoon(date).getUTCDay() || 7;

export function addDays(date, days) {
  return new Date(atNoon(date).getTime() + days * 86_400_000).toISOString().slice(0, 10);
}

const conjunction = new Intl.ListFormat(locale);

/** As in a sentence: "A, B and C". */
export const joined = (names) => conjunction.format(names);

export function listed(names, most = 3) {
  if (names.length <= most) return names.join(", ");
  return `${names.slice(0, most - 1).join(", ")} +${names.length - most + 1}`;
}

export const range = (first, length) => Array.from({ length }, (_, index) => first + index);

export const alphabetical = new Intl.Collator(undefined, { numeric: true }).compare;

/** For matching: lower case, without accents. */
export const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();

/** What stands in for the class of a lesson that has none: one for pupils, one for teachers alone. */
export const CLASSLESS = [tr("Mixed groups"), tr("Staff")];

export const classOrder = (a, b) => CLASSLESS.indexOf(a) - CLASSLESS.indexOf(b) || alphabetical(a, b);

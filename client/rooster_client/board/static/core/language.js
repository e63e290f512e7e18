// @ts-check
// The page's language, which the board has put on <html>, and its gettext catalogue.

/** @typedef {Record<string, string | number>} Fields */

/** As gettext writes it: "de_AT". */
export const language = document.documentElement.lang.replaceAll("-", "_");

/** For Intl. Plain English would give American dates. */
export const locale = language === "en" ? "en-GB" : document.documentElement.lang;

/**
 * `plurals` says which form each number below 200 takes. No language tells larger numbers apart from those.
 * @type {{ messages: Record<string, string[]>, plurals: number[], languages: Record<string, string> }}
 */
const catalogue = await fetch(`/languages/${language}.json`).then((response) => response.json());

/** Each language's own name, by its code. */
export const { languages } = catalogue;

/** @param {string} key */
const formsOf = (key) => (Object.hasOwn(catalogue.messages, key) ? catalogue.messages[key] : undefined);

/** @param {string} text @param {Fields} fields */
const filled = (text, fields) => text.replace(/\{(\w+)\}/g, (field, name) => String(fields[name] ?? field));

/** As gettext, with the fields filled in. @param {string} message @param {Fields} fields */
export function tr(message, fields = {}) {
  return filled(formsOf(message)?.[0] ?? message, fields);
}

/**
 * As ngettext. The number is the field `n`.
 * @param {string} singular @param {string} plural @param {number} n @param {Fields} fields
 */
export function trn(singular, plural, n, fields = {}) {
  const form = formsOf(singular)?.[catalogue.plurals[n < 200 ? n : 100 + (n % 100)]];
  return filled(form ?? (n === 1 ? singular : plural), { n, ...fields });
}

/**
 * As pgettext, for an English text that has several meanings.
 * @param {string} context @param {string} message @param {Fields} fields
 */
export function trc(context, message, fields = {}) {
  return filled(formsOf(`${context}\x04${message}`)?.[0] ?? message, fields);
}

/** A page follows the school into another language, unless its address names one. @param {string | null} code */
export function follow(code) {
  const named = Object.hasOwn(languages, new URLSearchParams(location.search).get("language") ?? "");
  if (code && code !== language && !named && Object.hasOwn(languages, code)) location.reload();
}

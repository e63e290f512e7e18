// @ts-check
// The daemon's sentences are also for programs and terminals. The board leaves out their flags and fields, for
// which it has controls, and spells their dates out.

import { fullDate, isDate } from "./words.js";

const FLAG_OR_FIELD = / \((?:`(?:--|rooster )[^)]*|[a-z]+(?:_[a-z]+)+)\)/g;
const COMMAND_SENTENCE = / `rooster [^`]*`[^.]*\./g;
const DATE = /(?<![\w-])\d{4}-\d\d-\d\d(?![\w-]|\.\w)/g; // not in a file's name

/** @param {string} text */
export const forPeople = (text) =>
  text.replace(FLAG_OR_FIELD, "").replace(COMMAND_SENTENCE, "").replace(DATE, (date) => (isDate(date) ? fullDate(date) : date));

/** @template {{ text: string }} Said @param {Said} said @returns {Said} */
export const worded = (said) => ({ ...said, text: forPeople(said.text) });

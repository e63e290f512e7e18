// @ts-check
// The daemon's advice also names the flag or field to use. The board has a control for each, so it leaves that out.

const FLAG_OR_FIELD = / \((?:`(?:--|rooster )[^)]*|[a-z]+(?:_[a-z]+)+)\)/g;
const COMMAND_SENTENCE = / `rooster [^`]*`[^.]*\./g;

/** @param {string} text */
export const withoutHints = (text) => text.replace(FLAG_OR_FIELD, "").replace(COMMAND_SENTENCE, "");

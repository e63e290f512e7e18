// @ts-check
// Unpublished work survives a reload. It stays in this tab, and is gone when the tab is closed.

const VERSION = 1;
const KEPT_MILLISECONDS = 12 * 3_600_000; // yesterday's sick calls must not come back as today's

/**
 * Fill those fields of `state` with what they held before the reload, and save them whenever the page is left.
 * @template {object} State
 * @param {string} key @param {State} state @param {(keyof State)[]} fields
 */
export function remember(key, state, fields) {
  const saved = JSON.parse(sessionStorage.getItem(key) ?? "null");
  if (saved?.version === VERSION && Date.now() - saved.at < KEPT_MILLISECONDS) Object.assign(state, saved.values);

  function save() {
    const values = Object.fromEntries(fields.map((field) => [field, state[field]]));
    sessionStorage.setItem(key, JSON.stringify({ version: VERSION, at: Date.now(), values }));
  }
  addEventListener("pagehide", save);
  document.addEventListener("visibilitychange", save);
}

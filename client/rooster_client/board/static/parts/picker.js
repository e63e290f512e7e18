// A field that finds a person, class or room from a few letters.

import { h, icon } from "../core/dom.js";
import { school } from "../core/school.js";
import { plain } from "../core/words.js";

const SHOWN = 8;
const KINDS = ["teacher", "class", "room", "group", "student", "other"];

// Whole names first, then those with a word that starts so, then any that contain it.
function closeness(resource, typed) {
  const names = [resource.label, resource.id, resource.short].filter(Boolean).map(plain);
  if (names.includes(typed)) return 0;
  const words = names.flatMap((name) => [name, ...name.split(/[^\p{L}\p{N}]+/u)]);
  if (typed.split(/\s+/).every((part) => words.some((word) => word.startsWith(part)))) return 1;
  return names.some((name) => name.includes(typed)) ? 2 : null;
}

function search(text, leavers) {
  const typed = plain(text);
  return [...school.resources.values()]
    .filter(({ leaves }) => leavers || !leaves)
    .map((resource) => ({ resource, rank: closeness(resource, typed), order: KINDS.indexOf(resource.kind) }))
    .filter(({ rank }) => rank !== null)
    .sort((a, b) => a.rank - b.rank || a.order - b.order)
    .slice(0, SHOWN)
    .map(({ resource }) => resource);
}

/** Gives a view that remembers what has been typed. */
export function createPicker(id, caption, choose, { leavers = false } = {}) {
  let text = "";
  let found = null; // null while the list is closed
  let active = 0;

  function type(value) {
    [text, found, active] = [value, value.trim() ? search(value, leavers) : null, 0];
  }

  function pick(resource) {
    type("");
    return choose(resource.id);
  }

  function onkeydown(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") type("");
    if (!found?.length) return;
    if (step) {
      event.preventDefault();
      active = (active + step + found.length) % found.length;
    }
    if (event.key === "Enter") {
      event.stopPropagation();
      return pick(found[active]);
    }
  }

  const option = (resource, index) =>
    h(
      "li",
      { id: `${id}-${index}`, role: "option", "aria-selected": index === active, onclick: () => pick(resource) },
      h("strong", resource.label),
      (resource.short || resource.id) !== resource.label && h("span.muted", resource.short || resource.id),
      h("span.kind", resource.kind),
    );

  return ({ placeholder = "Teacher, class, student or room", disabled = false, focus = false } = {}) =>
    h(
      "div.picker",
      h("label", { for: id }, caption),
      h(
        "div.picker-field",
        icon("search"),
        h("input", {
          id,
          placeholder,
          disabled,
          onkeydown,
          value: text,
          role: "combobox",
          autocomplete: "off",
          spellcheck: "false",
          "aria-autocomplete": "list",
          "aria-controls": `${id}-list`,
          "aria-expanded": found !== null,
          "aria-activedescendant": found?.length ? `${id}-${active}` : null,
          oninput: (event) => type(event.target.value),
          onfocus: () => type(text),
          onblur: () => (found = null),
          mounted: (input) => focus && !matchMedia("(pointer: coarse)").matches && input.focus(), // no keyboard unasked
        }),
      ),
      found &&
        h(
          "ul.picker-list",
          { id: `${id}-list`, role: "listbox", onmousedown: (event) => event.preventDefault() },
          found.length ? found.map(option) : h("li.muted", "No one and nothing has that name."),
        ),
    );
}

// A field that finds a person, class or room from a few letters.

import { h, icon, redraw } from "../core/dom.js";
import { tr, trc } from "../core/language.js";
import { ofKind, school } from "../core/school.js";
import { plain } from "../core/words.js";

const SHOWN = 8;
const KINDS = ["teacher", "class", "room", "named", "group", "student", "other"];

export const ALL_CLASSES = "all classes"; // as the protocol calls them

export const KIND_NAMES = {
  teacher: trc("kind", "teacher"),
  class: trc("kind", "class"),
  room: trc("kind", "room"),
  named: trc("kind", "group"),
  group: trc("kind", "group"),
  student: trc("kind", "student"),
  subject: trc("kind", "subject"),
};

/** A group that was only inferred from parallel lessons is nobody that the school knows. */
export const pickable = (...kinds) => ofKind(...kinds).filter(({ kind, label }) => kind !== "group" || !/ part \d+$/.test(label));

export const namedGroups = () => Object.keys(school.groups).map((id) => ({ id, label: id, kind: "named" }));

// Whole names first, then those with a word that starts so, then any that contain it.
function closeness(resource, typed) {
  const names = [resource.label, resource.id, resource.short].filter(Boolean).map(plain);
  if (names.includes(typed)) return 0;
  const words = names.flatMap((name) => [name, ...name.split(/[^\p{L}\p{N}]+/u)]);
  if (typed.split(/\s+/).every((part) => words.some((word) => word.startsWith(part)))) return 1;
  return names.some((name) => name.includes(typed)) ? 2 : null;
}

function search(text, among) {
  const typed = plain(text);
  return among
    .map((resource) => ({ resource, rank: closeness(resource, typed), order: KINDS.indexOf(resource.kind) }))
    .filter(({ rank }) => rank !== null)
    .sort((a, b) => a.rank - b.rank || a.order - b.order)
    .slice(0, SHOWN)
    .map(({ resource }) => resource);
}

/** Gives a view that remembers what has been typed. */
export function createPicker(id, caption, choose, among = () => pickable(...KINDS)) {
  let text = "";
  let found = null; // null while the list is closed
  let active = 0;

  function type(value) {
    [text, found, active] = [value, value.trim() ? search(value, among()) : null, 0];
  }

  function pick(resource) {
    type("");
    return choose(resource.id);
  }

  function onkeydown(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (found && ["Escape", "Enter"].includes(event.key)) event.preventDefault(); // neither closes a dialog nor submits a form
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
      resource.short && resource.short !== resource.label && h("span.muted", resource.short),
      h("span.kind", KIND_NAMES[resource.kind]),
    );

  return ({ placeholder = tr("Teacher, class or room"), disabled = false, focus = false } = {}) =>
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
          invalid: text.trim() && tr("Choose a name from the list, or empty this field."),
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
          mounted(input) {
            type(""); // what was left here belongs to an earlier form
            redraw();
            if (focus && !matchMedia("(pointer: coarse)").matches) input.focus(); // no keyboard unasked
          },
        }),
      ),
      found &&
        h(
          "ul.picker-list",
          { id: `${id}-list`, role: "listbox", "aria-label": caption, onmousedown: (event) => event.preventDefault() },
          found.length ? found.map(option) : h("li.muted", { role: "option", "aria-disabled": true }, tr("No one and nothing has that name.")),
        ),
    );
}

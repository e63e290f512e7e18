// Views are functions from state to a tree of plain objects, which `mount` keeps the page equal to.
// Strings only ever become text nodes or attribute values, so no name can turn into markup.

const SVG_TAGS = new Set(["svg", "use"]);
const drawn = new WeakMap(); // each element's last description

/** Describe an element: h("button.primary", { onclick }, "Publish"). Null and false children are left out. */
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const given = rest[0]?.constructor === Object && !rest[0].tag ? rest.shift() : {};
  const { key, mounted, ...props } = given;
  props.class = [...classes, props.class].flat().filter(Boolean).join(" ") || null;
  return { tag, key: key ?? selector, mounted, props, children: flatten(rest) };
}

function flatten(children) {
  return children.flat(Infinity).filter((child) => child != null && child !== false && child !== "");
}

let draw = () => {};
let queued = false;

export function mount(root, view) {
  draw = () => {
    const created = [];
    patchChildren(root, flatten([view()]), created);
    for (const element of created) drawn.get(element).mounted?.(element);
  };
  redraw();
}

/** Event handlers redraw by themselves. Call this after any other change of state. */
export function redraw() {
  if (queued) return;
  queued = true;
  queueMicrotask(() => {
    queued = false;
    draw();
  });
}

// Elements are reused, and not detached, wherever they can be: they hold the focus and the scroll position.
function patchChildren(parent, children, created) {
  const spare = new Map();
  for (const node of parent.childNodes) {
    const key = drawn.get(node)?.key ?? node.nodeName;
    if (!spare.has(key)) spare.set(key, []);
    spare.get(key).push(node);
  }
  const nodes = children.map((child) => spare.get(child.key ?? "#text")?.shift() ?? create(child, created));
  for (const node of [...spare.values()].flat()) node.remove();
  let next = parent.firstChild;
  nodes.forEach((node, index) => {
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
    const child = children[index];
    if (child.tag) patch(node, child, created);
    else if (node.data !== String(child)) node.data = child;
  });
}

function create({ tag }, created) {
  if (!tag) return document.createTextNode("");
  const element = SVG_TAGS.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  created.push(element);
  return element;
}

function patch(element, description, created) {
  const old = drawn.get(element)?.props ?? {};
  drawn.set(element, description);
  patchChildren(element, description.children, created);
  for (const name of Object.keys({ ...old, ...description.props })) {
    const value = description.props[name];
    if (name === "checked") element.checked = Boolean(value);
    else if (value !== old[name]) set(element, name, value);
  }
}

function set(element, name, value) {
  if (name.startsWith("on")) {
    element[name] = (event) => {
      const result = value?.(event);
      redraw();
      if (result instanceof Promise) result.finally(redraw);
    };
  } else if (name === "value") {
    // Setting it again would throw a date field's cursor back to its start.
    if (element.tagName === "OPTION" || element.value !== value) element.value = value ?? "";
  } else if (name === "invalid") {
    element.setCustomValidity(value || ""); // its form cannot be sent while this says why
  } else if (value == null || (value === false && !name.startsWith("aria-"))) {
    element.removeAttribute(name);
  } else {
    element.setAttribute(name, value);
  }
}

export function icon(name) {
  return h("svg.icon", { "aria-hidden": true }, h("use", { href: `/static/icons.svg#${name}` }));
}

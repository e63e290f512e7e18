// The read-only addresses to hand out: the display, and each person's calendar.

import { request } from "../core/api.js";
import { h } from "../core/dom.js";
import { label, staying } from "../core/school.js";
import { button, notice } from "../parts/controls.js";
import { createPicker } from "../parts/picker.js";

let addresses = null;
let who = null;
let copied = null;

const picker = createPicker("calendar", "Whose calendar?", (id) => (who = id));

export const title = "Share";

export async function open() {
  addresses = await request("/api/addresses");
  if (!Object.hasOwn(addresses.calendars, who)) who = staying("class", "teacher")[0]?.id ?? null;
}

function address(caption, url, link) {
  async function copy(event) {
    event.target.closest(".address").querySelector("input").select();
    // There is no clipboard on plain HTTP beyond this computer.
    if (navigator.clipboard) await navigator.clipboard.writeText(url);
    else document.execCommand("copy");
    copied = url;
  }
  return h(
    "div.address",
    h("label", caption, h("input", { readonly: true, value: url, onfocus: ({ target }) => target.select() })),
    button("", copied === url ? "Copied" : "Copy", copy),
    link,
  );
}

const newTab = (href) => h("a.button", { href, target: "_blank" }, "Open");

export function view() {
  if (!addresses) return h("main.gate", h("span.spinner"));
  const { display, calendars } = addresses;
  const local = ["127.0.0.1", "localhost", "[::1]"].includes(new URL(display).hostname);
  const lines = ["To reach other screens and phones, whoever runs the board starts it with --url and --host, or behind a proxy."];
  return h(
    "main.sheet.share",
    h("h1", "Share what is published"),
    h("p.muted", "Anyone with one of these addresses can look, but change nothing. They never show why someone is absent."),
    local && notice({ tone: "warn", title: "These addresses work on this computer only.", lines }),
    h(
      "section.panel",
      h("h3", "The day's changes"),
      h("p.muted", "Today's and the next school day's. The page updates by itself."),
      address("For phones and printing", display, newTab(display)),
      address("For the hall screen: larger, and turns its own pages", `${display}#hall`, newTab(`${display}#hall`)),
    ),
    h(
      "section.panel",
      h("h3", "Calendars"),
      h("p.muted", "Each has an address of its own. In a calendar app, choose to subscribe by address or URL."),
      picker(),
      who !== null &&
        address(`Calendar of ${label(who)}`, calendars[who], h("a.button", { href: calendars[who].replace(/^https?/, "webcal") }, "Subscribe")),
    ),
  );
}

// The read-only addresses to hand out: the display, and each person's calendar.

import { request } from "../core/api.js";
import { h } from "../core/dom.js";
import { useBase } from "../core/known.js";
import { tr } from "../core/language.js";
import { label, ofKind } from "../core/school.js";
import { button, notice } from "../parts/controls.js";
import { createPicker } from "../parts/picker.js";
import { mailPanel, readMail } from "./mail.js";

let addresses = null;
let who = null;
let copied = null;

const picker = createPicker("calendar", tr("Whose page and calendar?"), (id) => (who = id));

export const title = tr("Share");

export async function open() {
  addresses = await request("/api/addresses");
  if (!Object.hasOwn(addresses.calendars, who)) who = ofKind("class", "teacher")[0]?.id ?? null;
  await readMail();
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
    button("", copied === url ? tr("Copied") : tr("Copy"), copy),
    link,
  );
}

const newTab = (href) => h("a.button", { href, target: "_blank" }, tr("Open"));

export function view() {
  useBase(null);
  if (!addresses) return h("main.gate", h("span.spinner"));
  const { display, calendars, pages } = addresses;
  const local = ["127.0.0.1", "localhost", "[::1]"].includes(new URL(display).hostname);
  const lines = [tr("Whoever installed the board can give it an address on the school's network, for other screens and phones.")];
  return h(
    "main.sheet.share",
    h("h1", tr("Share what is published")),
    h("p.muted", tr("Anyone with one of these addresses can look, but change nothing. They never show why someone is absent.")),
    local && notice({ tone: "warn", title: tr("These addresses work on this computer only."), lines }),
    h(
      "section.panel",
      h("h2.title", tr("The day's changes")),
      h("p.muted", tr("Today's and the next school day's. The page updates by itself.")),
      address(tr("For phones and printing"), display, newTab(display)),
      address(tr("For the hall screen: larger, and turns its own pages"), `${display}#hall`, newTab(`${display}#hall`)),
    ),
    h(
      "section.panel",
      h("h2.title", tr("Each teacher's and class's own day")),
      h("p.muted", tr("A calendar app may take up to a day to show a change. The phone page is always current.")),
      picker(),
      Object.hasOwn(pages, who) && [
        address(tr("Phone page of {name}", { name: label(who) }), pages[who], newTab(pages[who])),
        address(tr("Calendar of {name}", { name: label(who) }), calendars[who], h("a.button", { href: calendars[who].replace(/^https?/, "webcal") }, tr("Subscribe"))),
      ],
    ),
    mailPanel(),
  );
}

// The board's frame: the tabs, the warnings above every view, and the keys that work everywhere.

import { Failure } from "./core/api.js";
import { h, mount, redraw } from "./core/dom.js";
import { follow, tr } from "./core/language.js";
import { connection, onNews, startPulse } from "./core/pulse.js";
import { school } from "./core/school.js";
import * as load from "./pages/load.js";
import * as papers from "./pages/papers.js";
import * as share from "./pages/share.js";
import { button, iconButton, notice } from "./parts/controls.js";
import * as setup from "./settings/setup.js";
import * as settings from "./settings/view.js";
import * as today from "./today/view.js";
import * as week from "./week/view.js";

// Each has a `title` and a `view()`, and may have `open()` and `onkeydown(event)`, which gives a promise if it acts.
const TABS = { today, week, papers, share, settings };
const PAGES = { ...TABS, load, setup };

const TROUBLE = {
  daemon_down: [tr("The timetable service is not answering."), tr("This page carries on by itself when it is back.")],
  board_down: [tr("The board cannot be reached."), tr("This page carries on by itself when it is back.")],
  signed_out: [tr("You are no longer signed in."), tr("Reload the page, or open the board's address again.")],
};

const SETTLE_MILLISECONDS = 200; // for a form that has just saved a language to finish, before the page is loaded again
const CLOCK_MILLISECONDS = 30_000;

let mishap = null;

const hasSchool = () => school.status?.school != null;
const current = () => (hasSchool() && Object.entries(PAGES).find(([name]) => location.hash.split("/")[0] === `#${name}`)?.[1]) || today;

function header() {
  const tab = ([name, page]) => h("a", { href: `#${name}`, "aria-current": page === current() && "page" }, page.title);
  return h(
    "header.top",
    h("img", { src: "/static/logo.svg", alt: "", width: 26, height: 26 }),
    h("span.school", hasSchool() ? school.name : "rooster"),
    hasSchool() && h("nav", { "aria-label": tr("Pages") }, Object.entries(TABS).map(tab)),
  );
}

function warnings() {
  const { trouble } = connection;
  if (trouble) {
    const [title, ...lines] = TROUBLE[trouble.code] ?? [trouble.message];
    const reload = trouble.code === "signed_out" && button("", tr("Reload"), () => location.reload());
    return h("div.banner", notice({ tone: "bad", title, lines }, reload));
  }
  const dismiss = iconButton("cancelled", tr("Dismiss"), () => (mishap = null));
  return mishap && h("div.banner", notice({ tone: "bad", title: tr("That did not work."), lines: [mishap] }, dismiss));
}

function content() {
  if (hasSchool()) return current().view();
  if (school.status?.activity === "empty") return load.view();
  const doing = { building: tr("Building the school's first timetable…"), loading: tr("Loading the school…") };
  return !connection.trouble && h("main.gate", h("span.spinner"), doing[school.status?.activity]);
}

async function open() {
  redraw();
  if (!hasSchool()) return;
  setTimeout(() => follow(school.status.language), SETTLE_MILLISECONDS);
  document.title = `${current().title} · ${school.name}`;
  await current().open?.();
  redraw();
}

// A refusal that no view has a better place for.
addEventListener("unhandledrejection", (event) => {
  if (!(event.reason instanceof Failure)) return;
  event.preventDefault();
  if (event.reason.code in TROUBLE) connection.trouble = event.reason;
  else mishap = event.reason.message;
  redraw();
});

addEventListener("keydown", (event) => {
  if (!hasSchool() || document.querySelector("dialog")) return;
  if (current().onkeydown?.(event)?.finally(redraw)) redraw();
});

// A file dropped beside its place would take the page away, and the unpublished work with it.
for (const name of ["dragover", "drop"]) {
  addEventListener(name, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
}

addEventListener("hashchange", () => scrollTo(0, 0));
addEventListener("hashchange", open);
onNews(open);
const address = new URL(location);
address.searchParams.delete("key");
history.replaceState(null, "", address); // the secret is in a cookie now, and off the screen
mount(document.getElementById("page"), () => [header(), warnings(), content()]);
startPulse();
setInterval(redraw, CLOCK_MILLISECONDS); // periods begin

// @ts-check
// The state of the mail to teachers: what is sent, what waits and why.

import { call } from "../core/api.js";
import { h, redraw } from "../core/dom.js";
import { school } from "../core/known.js";
import { tr, trn } from "../core/language.js";
import { label } from "../core/school.js";
import { button, chooser, notice } from "../parts/controls.js";

/** @type {{ configured: boolean, sender: string, waiting: number, sent: number, problem: string | null, failed: { who: string, text: string }[] } | null} */
let mail = null;

const SENDING_MILLISECONDS = 2000;

let timer = 0;

/** Mail leaves in the background, so this goes on looking while some waits. @param {{ retry?: boolean, test?: string }} fields */
export async function readMail(fields = {}) {
  mail = await call("mail", fields);
  clearTimeout(timer);
  if (mail?.waiting && location.hash === "#share") timer = setTimeout(() => readMail().finally(redraw), SENDING_MILLISECONDS);
}

export function mailPanel() {
  if (!mail) return null;
  const { configured, sender, waiting, sent, problem, failed } = mail;
  const reached = Object.entries(school.settings.teachers).filter(([, { email }]) => email).map(([id]) => [id, label(id)]);
  const retry = button("", tr("Try again now"), () => readMail({ retry: true }));
  const state = [
    h("p", trn("{n} message sent", "{n} messages sent", sent), " · ", trn("{n} waiting", "{n} waiting", waiting), " · ", sender),
    problem && notice({ tone: "warn", title: problem }, retry),
    failed.length > 0 && notice({ tone: "bad", title: tr("These could not be delivered:"), lines: failed.map(({ who, text }) => `${label(who)}: ${text}`) }, !problem && retry),
    reached.length > 0 && chooser(tr("Send a test message to"), reached, tr("Send"), (/** @type {string} */ who) => readMail({ test: who })),
  ];
  return h(
    "section.panel",
    { "aria-label": tr("Mail") },
    h("h2.title", tr("Mail")),
    h("p.muted", tr("Each teacher gets one short message when their day changes.")),
    configured ? state : h("p", tr("No mail is sent. Whoever installed the timetable service can give it a mail server.")),
    h("p", h("a", { href: "#settings/staff" }, trn("{n} teacher has a mail address", "{n} teachers have a mail address", reached.length))),
  );
}

// The week as a grid. While a lesson is selected, every other period says what moving it there would take.

import { h, icon } from "../core/dom.js";
import { tr, trn } from "../core/language.js";
import { dayName, lessonName, periodsOf, placeName, school, span } from "../core/school.js";
import { range } from "../core/words.js";
import { grid, periodHeading } from "../parts/grid.js";
import { lessonCard } from "../parts/lesson.js";
import { drag } from "./drag.js";
import { move, select, week } from "./state.js";

/** The standing rules and the unpublished requests of one kind. */
const inForce = (kind) =>
  [...school.rules.filter(({ dates }) => !dates.length), ...week.asked]
    .map(({ request }) => request)
    .filter((request) => request.kind === kind);

const onDay = (request, day) => request.who === week.who && (request.day ?? day) === day;
const isBlocked = (day, period) => inForce("block").some((rule) => onDay(rule, day) && (rule.periods?.includes(period) ?? true));
const isFixedDay = (day) => inForce("fix").some((rule) => onDay(rule, day));
const isFixed = (lesson) =>
  inForce("fix").some((rule) => rule.lesson === lesson.id || (rule.course && [lesson.source, lesson.series].includes(rule.course)));

/** What a suggestion amounts to: a tone, a few words, and the sentences behind them. */
export function appraise(suggestion, lesson) {
  if (!suggestion) return { tone: "no", words: tr("Does not fit"), lines: [tr("The lesson would run past the end of the day.")] };
  const { status, cost, changes, conflict } = suggestion;
  const reasons = conflict.filter((cause) => cause.request == null || conflict.length === 1).map(({ text }) => text);
  if (status === "infeasible") return { tone: "no", words: tr("Not possible"), lines: reasons };
  if (status === "unknown" && week.refining) return { tone: "open", words: "…", more: tr("Searching…"), lines: [] };
  if (status === "unknown") return { tone: "open", words: tr("Not known"), lines: [tr("No answer was found in time. Try the move to search for longer.")] };
  const others = new Set(changes.map((change) => change.lesson).filter((id) => id !== lesson.id)).size;
  return {
    tone: others > 2 ? "dear" : "cheap",
    words: tr("Cost {cost}", { cost: status === "optimal" ? cost : `≤ ${cost}` }),
    more: others ? trn("{n} other change", "{n} other changes", others) : tr("nothing else changes"),
    lines: changes.map(({ text }) => text),
  };
}

export const pointed = { place: null }; // the period under the pointer or the focus

function target(lesson, day, period) {
  const place = { day, period };
  const point = () => (pointed.place = place);
  const { tone, words, more, lines = [] } = week.costs ? appraise(week.costs.get(`${day} ${period}`), lesson) : { tone: "open" };
  return h(
    "button.target",
    {
      class: tone,
      tabindex: -1,
      "aria-label": [tr("Move to {place}", { place: placeName(place) }), words, more].filter(Boolean).join(". "),
      "aria-description": lines.join(" "),
      onclick: () => move(lesson, day, period),
      onpointerenter: point,
      onfocus: point,
    },
    h("span.price", tone === "no" && icon("block"), h("strong", words ?? "…"), more && [" ", h("span", more)]),
  );
}

function card(lesson, covered) {
  const chosen = week.selected?.lesson?.id === lesson.id;
  const lift = () => {
    pointed.place = null;
    return select({ lesson });
  };
  const drop = (day, period) => (day !== lesson.day || period !== lesson.period) && move(lesson, day, period);
  return lessonCard(lesson, school.resources.get(week.who).kind, {
    fixed: isFixed(lesson),
    inert: covered,
    class: chosen && "chosen",
    "aria-pressed": chosen,
    onclick: () => (chosen ? select(null) : lift()),
    onpointerdown: (event) => drag(event, lessonName(lesson), () => chosen || lift(), drop),
  });
}

function freePeriod(day, period, covered) {
  const chosen = week.selected?.day === day && week.selected.period === period;
  const blocked = isBlocked(day, period);
  return h(
    "button.free",
    {
      class: [blocked && "blocked", chosen && "chosen"].filter(Boolean).join(" "),
      tabindex: -1,
      inert: covered,
      "aria-label": `${placeName({ day, period })}: ${blocked ? tr("blocked") : tr("free")}`,
      onclick: () => select(chosen ? null : { day, period }),
    },
    blocked && [icon("block"), tr("blocked")],
  );
}

function cell(day, period) {
  if (period > periodsOf(day).length) return h("td.closed");
  const moving = week.selected?.lesson;
  const lessons = week.lessons.filter((lesson) => lesson.day === day && span(lesson).includes(period));
  const isTarget = Boolean(moving) && (moving.day !== day || moving.period !== period);
  return h(
    "td",
    { "data-day": day, "data-period": period },
    h("div.stack", lessons.length ? lessons.map((lesson) => card(lesson, isTarget)) : freePeriod(day, period, isTarget)),
    isTarget && target(moving, day, period),
  );
}

function dayHeading(day) {
  const name = dayName(day);
  const chosen = week.selected?.day === day && !week.selected.period;
  const props = { tabindex: -1, class: chosen && "chosen", "aria-label": name, onclick: () => select(chosen ? null : { day }) };
  return h("th", { scope: "col" }, h("button.day-name", props, isFixedDay(day) && icon("lock"), h("span.wide", name), h("span.narrow", dayName(day, "short"))));
}

export function weekGrid() {
  const days = range(1, school.days.length).filter((day) => school.days[day - 1].week === week.number);
  const longest = days.map(periodsOf).reduce((a, b) => (b.length > a.length ? b : a), []);
  const row = (period, index) => h("tr", periodHeading(period, "row"), days.map((day) => cell(day, index + 1)));
  return grid(tr("The week"), "week", [h("th.period", h("span.unseen", tr("Period"))), days.map(dayHeading)], longest.map(row));
}

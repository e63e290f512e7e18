// What can be done with the selected lesson, period or day.

import { h } from "../core/dom.js";
import { tr } from "../core/language.js";
import { dayName, label, lessonName, ofKind, placeName, span } from "../core/school.js";
import { button, chooser, iconButton } from "../parts/controls.js";
import { details } from "../parts/lesson.js";
import { appraise, pointed } from "./grid.js";
import { ask, changeRoom, select, week } from "./state.js";

const offer = (caption, text, request) => button("", caption, () => ask(text, request));

function blockPeriods(place, periods) {
  const { who } = week;
  const text = tr("Block {place} for {name}", { place: placeName(place), name: label(who) });
  return offer(tr("Block this period for {name}", { name: label(who) }), text, { kind: "block", who, day: place.day, periods });
}

function prospect(lesson) {
  if (week.costTrouble) return h("p", week.costTrouble);
  if (!week.costs) return h("p.muted", h("span.spinner"), " ", tr("Working out what each period would take…"));
  const { place } = pointed;
  if (!place) return h("p.muted", tr("Choose a period to move it to. The lower its cost, the less it disturbs."));
  const { words, lines } = appraise(week.costs.get(`${place.day} ${place.period}`), lesson);
  return h("div.prospect", h("strong", `${placeName(place)}: ${words}`), h("ul", lines.map((line) => h("li", line))));
}

function lessonActions(lesson) {
  const rooms = ofKind("room").filter(({ id }) => !lesson.rooms.includes(id)).map((room) => [room.id, room.label]);
  return [
    h("p.muted", [placeName(lesson), ...details(lesson)].join(" · ")),
    offer(tr("Fix this lesson here"), tr("Fix {lesson} at its time", { lesson: lessonName(lesson) }), { kind: "fix", lesson: lesson.id }),
    blockPeriods(lesson, span(lesson)),
    lesson.rooms.length > 0 && chooser(tr("Another room"), rooms, tr("Change"), (room) => changeRoom(lesson, room)),
    prospect(lesson),
  ];
}

function dayActions(day) {
  const { who } = week;
  return [
    offer(tr("Fix this day as it is"), tr("Fix {day} of {name}", { day: dayName(day), name: label(who) }), { kind: "fix", who, day }),
    offer(tr("Block this day for {name}", { name: label(who) }), tr("Block {place} for {name}", { place: dayName(day), name: label(who) }), { kind: "block", who, day }),
  ];
}

export function selectionPanel() {
  if (!week.selected) return null;
  const { lesson, day, period } = week.selected;
  const [title, actions] = lesson
    ? [lessonName(lesson), lessonActions(lesson)]
    : period
      ? [placeName({ day, period }), blockPeriods({ day, period }, [period])]
      : [dayName(day), dayActions(day)];
  return h(
    "section.panel.selection",
    { "aria-label": tr("Selected") },
    h("header", h("h3", title), iconButton("cancelled", tr("Select nothing"), () => select(null))),
    actions,
  );
}

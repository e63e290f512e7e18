// A lesson in a grid. Each kind of change has its own icon, word and border as well as its colour.

import { h, icon } from "../core/dom.js";
import { tr, trc, trn } from "../core/language.js";
import { dayName, label, periodLabel, school, subjectName } from "../core/school.js";
import { listed } from "../core/words.js";

function origin({ was, day }) {
  const period = periodLabel(was.day, was.period);
  return was.day === day ? period : `${dayName(was.day, "short")} ${period}`;
}

const MARKS = {
  cancelled: (lesson) => (lesson.merged_into ? trc("mark", "joined") : trc("mark", "cancelled")),
  covered: () => trc("mark", "covered"),
  moved: (lesson) => (lesson.was ? trc("mark", "from {place}", { place: origin(lesson) }) : trc("mark", "moved")),
  room_changed: () => trc("mark", "new room"),
  vacant: () => trc("mark", "nobody"),
};

function shortest(id) {
  const short = school.resources.get(id)?.short;
  return short && short.length < label(id).length ? short : label(id);
}

// Where there is room for a few names only, the school's own abbreviations are used too.
const names = (ids, most) => listed(ids.map(most < Infinity ? shortest : label), most);

function pupils(lesson, most) {
  if (lesson.classes.length || lesson.students.length < 3) {
    return names(lesson.classes.length ? lesson.classes : lesson.students, most);
  }
  return trn("{n} student", "{n} students", lesson.students.length);
}

/** Who and where, without the kind of resource whose timetable this is. */
export function details(lesson, omit, most = Infinity) {
  return [
    !["class", "group", "student"].includes(omit) && pupils(lesson, most),
    omit !== "teacher" && names(lesson.teachers, most),
    omit !== "room" && names(lesson.rooms, most),
  ].filter(Boolean);
}

/** The teachers and classes that are missing from a lesson that goes on. A substitute makes up for teachers. */
export function missing(lesson) {
  const kinds = lesson.substitute ? ["class"] : ["class", "teacher"];
  return lesson.absent.filter((id) => kinds.includes(school.resources.get(id)?.kind));
}

export function lessonCard(lesson, omit, { fixed, ...props }) {
  const marks = lesson.cancelled ? ["cancelled"] : lesson.needs_cover ? ["vacant"] : lesson.marks;
  return h(
    "button.lesson",
    {
      ...props,
      key: lesson.id,
      type: "button",
      tabindex: -1,
      title: [lesson.subject, ...details(lesson), lesson.note].filter(Boolean).join(" · "),
      class: [...marks, lesson.event && "event", props.class].filter(Boolean).join(" "),
    },
    h("span.subject", fixed && [icon("lock"), h("span.unseen", tr("fixed:"), " ")], lesson.note && [icon("note"), h("span.unseen", lesson.note, " ")], subjectName(lesson.subject)),
    !lesson.cancelled && h("span.details", details(lesson, omit, 2).map((text) => h("span", text))),
    marks.map((mark) => h("span.mark", { class: mark }, icon(mark), h("span", MARKS[mark](lesson)))),
    missing(lesson).length > 0 && h("span.mark", trc("mark", "without {names}", { names: names(missing(lesson), 2) })),
  );
}

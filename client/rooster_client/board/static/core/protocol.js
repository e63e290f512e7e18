// @ts-check
// The shapes of the protocol's messages, as far as the scripts read them. docs/protocol.md describes each field.

/** @typedef {{ label: string, start?: string, end?: string }} Period */
/** @typedef {{ name: string, periods: Period[], week: number, weekday: number }} Day */

/**
 * @typedef {object} Resource
 * @property {string} id
 * @property {string} kind
 * @property {string} label Its name, or else its id.
 * @property {string} [name]
 * @property {string} [short]
 * @property {string[]} [member_of]
 */

/**
 * @typedef {object} Lesson
 * @property {string} id
 * @property {string} source
 * @property {string} subject
 * @property {number} day
 * @property {number} period
 * @property {number} duration
 * @property {string | null} date
 * @property {string[]} teachers
 * @property {string[]} rooms
 * @property {string[]} classes
 * @property {string[]} students
 * @property {string[]} absent
 * @property {string[]} marks
 * @property {boolean} cancelled
 * @property {string | null} substitute
 * @property {boolean} event
 * @property {string | null} note
 * @property {boolean} needs_cover
 * @property {string | null} gave_way_to
 * @property {string | null} merged_into
 * @property {string | null} mark
 */

/** @typedef {{ kind: string, lesson: string, text: string, before: Lesson, after: Lesson }} Change */
/** @typedef {{ id: string, place: string, after: number, who: string, substitute: string | null, needs_cover: boolean }} Duty */
/** @typedef {{ id: string, text: string, who: string | null }} Note */
/** @typedef {{ day: number | null, lessons: Lesson[], changes: Change[], notes: Note[], duties: Duty[] }} Timetable */

/** @typedef {{ kind: string } & Record<string, unknown>} Request */
/** @typedef {{ id: string, who: string, from: string, to: string, periods: number[] | null, reason: string | null }} Absence */
/** @typedef {{ id: string, text: string, request: Request, from: string, to: string, objections: string[] }} Entry */
/** @typedef {{ who: string, reasons: string[], objections: string[], possible: boolean }} Candidate */
/** @typedef {{ text: string, cost: number, requests: Request[], policy: Policy, who: string | null, day: number | null, why: string }} Remedy */
/** @typedef {{ revision: number, at: string, by: string | null, kind: string, text: string, dates: string[], undone: boolean }} Revision */

/**
 * @typedef {object} Policy
 * @property {string} [preset]
 * @property {Record<string, number>} [weights]
 * @property {boolean} [keep_hours]
 * @property {boolean} [cover]
 * @property {boolean} [drop]
 * @property {boolean} [never_alone]
 * @property {boolean} [send_home]
 * @property {boolean} [split_doubles]
 * @property {number} [ask_early]
 * @property {number} [notice]
 * @property {number} [cover_cap]
 * @property {number} [weekly_cover_cap]
 * @property {Record<string, { day?: number, week?: number }>} [teacher_caps]
 * @property {string[]} [never_ask]
 * @property {string[]} [cover_for]
 * @property {string[]} [frozen]
 * @property {string[]} [standby]
 * @property {string[]} [duties]
 * @property {string[]} [no_cover]
 */

/** @typedef {{ email?: string, language?: string, subjects?: string[], outside?: boolean }} Teacher */
/** @typedef {{ place: string, day: number, after: number, who: string }} BreakDuty */

/**
 * @typedef {object} Settings
 * @property {string} [name]
 * @property {string} [language]
 * @property {Policy} policy
 * @property {Record<string, string[]>} groups
 * @property {Record<string, Teacher>} teachers
 * @property {BreakDuty[]} break_duties
 */

/** @typedef {{ from: string, to: string, name: string }} Holiday */
/** @typedef {{ date: string, name?: string, day?: number | null, first_period?: number | null, last_period?: number | null, bells?: string[][] }} SpecialDay */

/**
 * @typedef {object} Calendar
 * @property {string | null} time_zone
 * @property {string | null} cycle_start
 * @property {Holiday[]} holidays
 * @property {SpecialDay[]} days
 * @property {string | null} cycle
 * @property {{ date: string, at?: number }[]} restarts
 * @property {string[][]} bells
 */

/**
 * @typedef {object} Status
 * @property {string | null} school
 * @property {string} today
 * @property {number} revision
 * @property {string} activity
 * @property {string[]} warnings
 * @property {string | null} language
 */

export {};

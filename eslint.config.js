import js from "@eslint/js";
import globals from "globals";

const SCRIPTS = "client/rooster_client/board/static";

// These are older than the checks. Every other script is linted, and must ask for the type checker.
const UNCHECKED = [
  "board.js",
  "core/api.js",
  "core/dom.js",
  "core/proposal.js",
  "core/pulse.js",
  "core/school.js",
  "core/words.js",
  "pages/display.js",
  "pages/load.js",
  "pages/share.js",
  "pages/sign-in.js",
  "parts/controls.js",
  "parts/grid.js",
  "parts/lesson.js",
  "parts/picker.js",
  "parts/proposal.js",
  "parts/record.js",
  "today/absences.js",
  "today/choices.js",
  "today/decisions.js",
  "today/grid.js",
  "today/state.js",
  "today/view.js",
  "week/drag.js",
  "week/grid.js",
  "week/selection.js",
  "week/state.js",
  "week/view.js",
];

const typeChecked = {
  create: (context) => ({
    Program(node) {
      const asks = context.sourceCode.getAllComments().some(({ value }) => value.trim() === "@ts-check");
      if (!asks) context.report({ node, message: "Start the file with // @ts-check, or tsc skips it." });
    },
  }),
};

export default [
  { ignores: [".venv/", ".wine/", "dist/", ...UNCHECKED.map((path) => `${SCRIPTS}/${path}`)] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: { eqeqeq: ["error", "smart"], "no-shadow": "error", "no-var": "error", "prefer-const": "error" },
  },
  {
    files: [`${SCRIPTS}/**/*.js`],
    plugins: { board: { rules: { "type-checked": typeChecked } } },
    rules: { "board/type-checked": "error" },
  },
];

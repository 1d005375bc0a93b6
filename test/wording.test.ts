// Keeps words that a reader would have to decode out of the help, the lists and the manual.
import { expect, test } from "vitest";
import { list } from "../cli/list.js";
import { createProgram } from "../cli/program.js";
import { MODELS } from "../scenario/models/index.js";
import { PAGES, textOf } from "./support/pages.js";

/** Each with what the field says. */
const PRIVATE_WORDS = [
  [/(?<!(Little's|power)[ -])\blaws?\b/i, "distribution"],
  [/\bmend(s|ed)?\b/i, "correct"],
  [/\bswings?\b/i, "oscillation"],
  [/\b(neither half|both halves)\b/i, "the solver and the simulator"],
  [/\b(packets?|arrivals?|requests?|customers?) a (slot|frame|step)\b(?! can)/i, "per slot"],
  [/\bpasse[sd] over\b/i, "ignored"],
  [/\bheld against\b/i, "compared with"],
  [/\b(bears?|borne) out\b/i, "confirm"],
  [/\bspells? of\b/i, "period"],
  [/\bafresh\b/i, "again"],
];

function privateWordsIn(text) {
  const line = text.replace(/\s+/g, " ");
  return PRIVATE_WORDS.flatMap(([pattern, better]) => {
    const found = pattern.exec(line);
    return found ? `"${line.slice(Math.max(0, found.index - 30), found.index)}${found[0]}": write "${better}"` : [];
  });
}

test("the check finds a private word, also across lines, and allows Little's law", () => {
  expect(privateWordsIn("the law of the delay, at 0.3 packets a\nslot")).toHaveLength(2);
  expect(privateWordsIn("By Little's\nlaw")).toEqual([]);
});

test("the help uses the field's words", () => {
  const program = createProgram(() => {});
  expect([program, ...program.commands].flatMap((command) => privateWordsIn(command.helpInformation()))).toEqual([]);
});

test("contend list uses the field's words", () => {
  expect([list(), ...MODELS.map(({ name }) => list(name))].flatMap(privateWordsIn)).toEqual([]);
});

test("the manual uses the field's words", () => {
  expect(PAGES.flatMap((page) => privateWordsIn(textOf(page)).map((fault) => `${page}: ${fault}`))).toEqual([]);
});

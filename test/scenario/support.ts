import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { loadStudy } from "../../scenario/loading/load.js";

export const poisson = { type: "poisson", rate: 0.25 };
export const ctm = { model: "ctm", arrivals: poisson };
export const CTM_YAML = "model: ctm\narrivals:\n  type: poisson\n  rate: 0.25\n";

/** Loads an object, or text under the name s.yaml. */
export const load = (scenario, options?) =>
  loadStudy([typeof scenario === "string" ? { text: scenario, label: "s.yaml" } : { data: scenario }], options);

export const pointsOf = async (scenario, options?) => (await load(scenario, options)).points;
export const pointOf = async (scenario, options?) => (await pointsOf(scenario, options))[0];

/** The message of the ScenarioError that a promise must end in. */
export async function refusal(promise) {
  const error = await promise.then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error?.name, error?.stack).toBe("ScenarioError");
  return error.message;
}

export const faultOf = (scenario, options?) => refusal(load(scenario, options));

/** Writes files into a folder that lasts for the test, and gives the full path of the first. */
export function saved(files) {
  const folder = mkdtempSync(join(tmpdir(), "contend-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return join(folder, Object.keys(files)[0]);
}

/** The ways in which an editor or a spreadsheet may save the same text. */
export const ENCODINGS = Object.entries({
  "UTF-8 with a byte-order mark": (text) => `\ufeff${text}`,
  "UTF-16 LE": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "UTF-16 BE": (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  "UTF-16 with no mark": (text) => Buffer.from(text, "utf16le"),
  "Windows-1252": (text) => Buffer.from(text.replaceAll("–", "\x96"), "latin1"),
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  CR: (text) => text.replaceAll("\n", "\r"),
  "no-break spaces": (text) => text.replaceAll(" ", "\u00a0"),
  "no last line end": (text) => text.trimEnd(),
  "a Markdown fence": (text) => `\`\`\`text\n${text}\`\`\`\n`,
});

import { expect, test } from "vitest";
import { contend } from "./support/command.js";
import { textOf } from "./support/pages.js";

const oldestOf = (range) => /\d+(\.\d+)?/.exec(range)?.[0] ?? "0";

test("no dependency needs a later Node than engines names", () => {
  const oldest = oldestOf(JSON.parse(textOf("package.json")).engines.node);
  const needs = Object.entries(JSON.parse(textOf("package-lock.json")).packages)
    .filter(([, { dev, engines }]) => !dev && engines?.node)
    .map(([name, { engines }]) => [name, oldestOf(engines.node)]);
  expect(needs.length).toBeGreaterThan(10);
  expect(needs.filter(([, version]) => version.localeCompare(oldest, "en", { numeric: true }) > 0)).toEqual([]);
});

test.for([
  ["20.9.0", /^warning: contend needs Node [\d.]+ or later, and this is 20\.9\.0\n$/],
  ["100.0.0", /^$/],
])("the command on Node %s warns only if that is too old", ([version, warning]) => {
  const pretend = `Object.defineProperty(process.versions, 'node', { value: '${version}' })`;
  const env = { ...process.env, NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(pretend)}` };
  expect(contend("--version", { env }).stderr).toMatch(warning);
});

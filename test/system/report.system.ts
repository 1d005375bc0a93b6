import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { parse } from "csv-parse/sync";
import { type Browser, chromium, type Locator } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { renderReport } from "../../output/html/page.js";
import { launch } from "../support/command.js";
import { HOSTILE, resultsFullOf } from "../support/report-results.js";

const QUIET = ["gpu", "quic", "background-networking", "component-update", "sync"].map((name) => `--disable-${name}`);
/** Scenario files are read with plain spaces in place of non-breaking ones. */
const NAME = HOSTILE.replace("\u00a0", " ");
const folder = mkdtempSync(join(tmpdir(), "contend-"));
let browser: Browser;

beforeAll(async () => {
  const executablePath = process.env.PATH?.split(delimiter)
    .map((place) => join(place, "chromium"))
    .find(existsSync);
  if (!executablePath) throw new Error("These tests need chromium on the PATH.");
  browser = await chromium.launch({ executablePath, args: QUIET });

  const sweep = { model: "ctm", arrivals: { type: "poisson" }, sweep: { "arrivals.rate": [0.1, 0.2, 0.25] } };
  writeFileSync(join(folder, "study.json"), JSON.stringify({ ...sweep, name: NAME, measures: ["delay"] }));
  const args = ["validate", "study.json", "--precision", "0.05", "--seed", HOSTILE, "--report", "study.html"];
  const { status, stderr } = await launch([...args, "--format", "json", "--output", "results.json"], { cwd: folder })
    .ended;
  expect(status, stderr).toBe(0);
  const context = {
    commandLine: HOSTILE,
    solve: () => Promise.reject(new Error("not needed")),
    loadScaler: () => undefined,
  };
  writeFileSync(join(folder, "hostile.html"), await renderReport(resultsFullOf(HOSTILE), context));
});

afterAll(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

/** Opens a file with no network. The test fails if the page asks for anything else, or logs an error. */
async function open(file: string, width = 1200) {
  const page = await browser.newPage({ offline: true, viewport: { width, height: 800 } });
  const address = pathToFileURL(join(folder, file)).href;
  const faults: string[] = [];
  page.on("request", (request) => request.url() === address || faults.push(`fetched ${request.url()}`));
  page.on("pageerror", ({ message }) => faults.push(message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  onTestFinished(() => expect(faults).toEqual([]));
  await page.goto(address);
  return page;
}

async function save(figure: Locator, words: string) {
  const [download] = await Promise.all([figure.page().waitForEvent("download"), figure.getByText(words).click()]);
  await download.saveAs(join(folder, download.suggestedFilename()));
  return download.suggestedFilename();
}

test("the verdict comes first, and the name and the seed are shown as typed", async () => {
  const page = await open("study.html");
  expect(await page.locator("body").innerText()).toMatch(/^Verdict: agree/);
  expect(await page.locator("h2").first().textContent()).toContain(NAME);
  expect(await page.locator("#reproduce dd").allTextContents()).toContain(HOSTILE);
});

test("a plot's CSV holds the digits of the results", async () => {
  const file = await save((await open("study.html")).locator("figure").first(), "Save CSV");
  expect(file).toBe("figure-1-mean-delay-against-arrival-rate.csv");
  const rows = parse<Record<string, unknown>>(readFileSync(join(folder, file)), { columns: true, cast: true });
  const { results } = JSON.parse(readFileSync(join(folder, "results.json"), "utf8"));
  const expected = results.map(({ measures: { delay } }) => ({ exact: delay.exact, low: delay.low, high: delay.high }));
  expect(rows.filter(({ measure }) => measure === "delay")).toMatchObject(expected);
});

test.for(["study.html", "hostile.html"])("every plot of %s is saved as an SVG that stands alone", async (report) => {
  const figures = await (await open(report)).locator("figure").all();
  expect(figures.length).toBeGreaterThan(1);
  for (const figure of figures) {
    const alone = await open(await save(figure, "Save SVG"));
    const found = await alone.evaluate(() => {
      const root = document.documentElement;
      const texts = [...document.querySelectorAll("text")];
      const frame = root.getBoundingClientRect();
      const isCut = ({ left, right, top, bottom }: DOMRect) =>
        left < frame.left || right > frame.right || top < frame.top || bottom > frame.bottom;
      return {
        isSvg: root instanceof SVGSVGElement && !document.querySelector("parsererror, script, img"),
        ground: getComputedStyle(document.querySelector("rect") as Element).fill,
        font: getComputedStyle(texts[0]).fontFamily,
        words: texts.map((text) => text.textContent),
        cut: texts.filter((text) => isCut(text.getBoundingClientRect())).map((text) => text.textContent),
      };
    });
    const words = await figure.locator("text").allTextContents();
    expect(found).toEqual({
      isSvg: true,
      ground: "rgb(255, 255, 255)",
      font: "Helvetica, Arial, sans-serif",
      words,
      cut: [],
    });
  }
});

test("hostile text makes no element and runs no script, and a phone needs no sideways scrolling", async () => {
  const page = await open("hostile.html", 360);
  expect(await page.locator("img, [onerror]").count()).toBe(0);
  expect(await page.evaluate(() => "hacked" in window)).toBe(false);
  expect((await page.locator("svg title").allTextContents()).join()).toContain(HOSTILE);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
});

import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { ROOT } from "./command.js";

export const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs"), { recursive: true }).flatMap((file) =>
    file.endsWith(".md") ? join("docs", file) : [],
  ),
];

export const textOf = (page) => readFileSync(join(ROOT, page), "utf8");

export const blocksOf = (page) =>
  [...textOf(page).matchAll(/^```(\w+)(?: title=(\S+))?\n(.*?)^```$/gms)].map(([, language, title, text]) => ({
    language,
    title,
    text,
  }));

/**
 * Follows a page from the top, in a project that has installed the package. A block with a title is saved under it. Those
 * that are programs or tests are then run, and so is each line of a shell block that starts with "contend". A verdict
 * or a diagnosis that the page then shows must be in what that printed.
 */
export function followPage(page, project) {
  const env = { ...process.env, PATH: `${join(project, "node_modules", ".bin")}:${process.env.PATH}` };
  let printed = "";
  const run = (line) => {
    const { status, stdout, stderr } = spawnSync("sh", ["-c", line], { cwd: project, env, encoding: "utf8" });
    expect(status, `${line}\n${stdout}\n${stderr}`).toBe(Number(/# exits with (\d+)/.exec(line)?.[1] ?? 0));
    printed = stdout;
  };
  for (const { language, title, text } of blocksOf(page)) {
    if (title) writeFileSync(join(project, title), text);
    if (title?.endsWith(".test.ts")) run(`vitest run ${title}`);
    else if (title?.endsWith(".mjs")) run(`node ${title}`);
    if (language === "text")
      for (const line of text.match(/^(?:Verdict|Diagnosis): .*/gm) ?? []) expect(printed).toContain(line);
    if (language === "sh")
      for (const line of text.replaceAll("\\\n", " ").split("\n")) if (line.startsWith("contend ")) run(line);
  }
}

// Runs the manual's examples, and holds the output that a page shows against the real one.
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, realpathSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { distance } from "fastest-levenshtein";
import { blocksIn, ROOT } from "./pages.js";

const GAP = "…";

function commandsOf({ language, title, runs, text }) {
  if (!runs) return [];
  if (title?.endsWith(".test.ts")) return [`vitest run ${title}`];
  if (title?.endsWith(".mjs")) return [`node ${title}`];
  if (language !== "sh" || title) return [];
  const lines = text.replaceAll("\\\n", " ").split("\n");
  return lines.filter((line) => /^(npx )?contend |^(node|cat|head) |\| *contend /.test(line));
}

/** Each block with its commands, and with the text block that shows their output: the next block of its section. */
function stepsIn(text) {
  return blocksIn(text).map((block, index, blocks) => {
    const next = blocks[index + 1];
    const near = block.title ? next?.from <= block.to + 2 : next?.section === block.section;
    const shown = near && next.language === "text" && !next.title ? next : undefined;
    return { block, commands: commandsOf(block), shown };
  });
}

export const hasExamples = (text) => stepsIn(text).some(({ commands }) => commands.length > 0);

/** Commands that are not run, or whose output is not shown. One that writes to a file need show none. */
export function commandFaultsIn(text) {
  return stepsIn(text).flatMap(({ block, commands, shown }) => {
    const place = `line ${block.from + 1}`;
    if (block.language !== "sh" && /^(\$ )?(npx )?contend [a-z]+ /.test(block.text))
      return `${place}: put this command in an sh block, or in "sh no-run" if a test cannot run it`;
    const printing = commands.filter((line) => /\bcontend /.test(line) && !/ --output | > /.test(line));
    if (printing.length > 1) return `${place}: give each command that prints a block of its own`;
    const isShown = /[^\s…]/.test(shown?.text ?? "");
    return printing.length === 1 && !isShown ? `${place}: the output is not shown; npm run docs adds it` : [];
  });
}

const shapeOf = (line) => line.replace(/-?\d[\d.,]*(e[-+]?\d+)?/g, "0").replace(/\s+/g, " ");

/**
 * The real output, cut as the shown one is: a line of … stands for any lines. Each part between such lines is found by
 * its first and last line, whose numbers may have changed. If the shown output is right, it comes back as it is.
 */
export function cutLike(shown, real) {
  const lines = real.split("\n");
  const gaps = shown.split("\n").filter((line) => line.trim() === GAP);
  const parts = `\n${shown}\n`.split(/(?<=\n) *…(?=\n)/).map((part) => part.split("\n").slice(1, -1));
  const unlike = (one, other) => 1000 * distance(shapeOf(one), shapeOf(other)) + distance(one, other);
  let next = 0;
  return parts
    .flatMap((part, index) => {
      const [isFirst, isLast] = [index === 0, index === parts.length - 1];
      if (part.length === 0) return isLast ? [] : [gaps[index]];
      let best = { cost: Infinity, from: next, to: next - 1 };
      for (let from = next; from < (isFirst ? 1 : lines.length); from++)
        for (let to = isLast ? lines.length - 1 : from; to < lines.length; to++) {
          const ends = unlike(part[0], lines[from]) + unlike(part.at(-1), lines[to]);
          const inside = part.slice(1, -1).some((line, offset) => line !== lines[from + 1 + offset]);
          const cost = ends + 2000 * Math.abs(to - from + 1 - part.length) + Number(inside);
          if (cost < best.cost) best = { cost, from, to };
        }
      next = best.to + 1;
      return [...lines.slice(best.from, next), ...(isLast ? [] : [gaps[index]])];
    })
    .join("\n");
}

/**
 * Follows a page from the top, in a new folder of a project that has installed the package, and returns the page with
 * the real outputs in place of the shown ones. CONTRIBUTING.md has the rules. A wrong exit code throws.
 */
export function followPage(page, text, project) {
  const folder = realpathSync(mkdtempSync(join(project, "page-")));
  if (existsSync(join(ROOT, "examples"))) cpSync(join(ROOT, "examples"), join(folder, "examples"), { recursive: true });
  const cwd = page.startsWith("examples") ? join(folder, dirname(page)) : folder;
  const env = { ...process.env, NO_COLOR: "1", PATH: `${join(project, "node_modules", ".bin")}:${process.env.PATH}` };
  const run = (line) => {
    const script = `exec 2>&1; ${line.replace(/^npx /, "")}`;
    const { status, stdout } = spawnSync("sh", ["-c", script], { cwd, env, encoding: "utf8" });
    const expected = Number(/# exits with (\d+)/.exec(line)?.[1] ?? 0);
    if (status !== expected) throw new Error(`${page}: exit code ${status}, not ${expected}, from\n${line}\n${stdout}`);
    return stdout.replaceAll(`${cwd}/`, "").replace(/[ \r]+$/gm, "");
  };

  const edits = [];
  for (const { block, commands, shown } of stepsIn(text)) {
    if (block.title) writeFileSync(join(cwd, block.title), block.text);
    const real = commands.map(run).join("").trimEnd();
    if (commands.length > 0 && shown)
      edits.push([shown.from + 1, shown.to - shown.from - 1, cutLike(shown.text.trimEnd(), real)]);
    else if (real && !block.title) edits.push([block.to + 1, 0, `\n\`\`\`text\n${real}\n\`\`\``]);
  }
  const lines = text.split("\n");
  for (const edit of edits.reverse()) lines.splice(...edit);
  return lines.join("\n");
}

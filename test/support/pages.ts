// Reads the manual's Markdown as GitHub does.
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";

import { fileURLToPath } from "node:url";
import Slugger from "github-slugger";
import katex from "katex";
import MarkdownIt from "markdown-it";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

const pagesIn = (folder) =>
  existsSync(join(ROOT, folder))
    ? readdirSync(join(ROOT, folder), { recursive: true }).map((file) => join(folder, file))
    : [];
export const PAGES = ["README.md", "CONTRIBUTING.md", ...["docs", "examples"].flatMap(pagesIn).sort()].filter(
  (file) => file.endsWith(".md") && existsSync(join(ROOT, file)),
);

export const textOf = (page) => readFileSync(join(ROOT, page), "utf8");

const markdown = new MarkdownIt({ html: true });
const tokensOf = (text) => markdown.parse(text, {});

/** The fenced blocks. `from` and `to` are the lines of their fences, from 0; `section` counts the headings above. */
export function blocksIn(text) {
  let section = 0;
  return tokensOf(text).flatMap(({ type, info, content, map }) => {
    if (type === "heading_open") section++;
    if (type !== "fence") return [];
    const [language, ...words] = info.split(" ");
    const title = /title=(\S+)/.exec(info)?.[1];
    return { language, title, runs: !words.includes("no-run"), text: content, from: map[0], to: map[1] - 1, section };
  });
}

function anchorsIn(text) {
  const slugger = new Slugger();
  const tokens = tokensOf(text);
  const headings = tokens.filter((_, index) => tokens[index - 1]?.type === "heading_open");
  const named = [...text.matchAll(/<a (?:id|name)="([^"]+)"/g)].map(([, name]) => name);
  return [...named, ...headings.map(({ children }) => slugger.slug(children.map(({ content }) => content).join("")))];
}

/** What a page links to or shows, as paths from the repository's root, each with its #anchor if it has one. */
export function linksIn(text, page) {
  return tokensOf(text)
    .flatMap((token) => token.children ?? token)
    .flatMap((token) =>
      token.type.startsWith("html")
        ? [...token.content.matchAll(/(?:href|src)="([^"]+)"/g)].map(([, target]) => target)
        : (token.attrGet("href") ?? token.attrGet("src") ?? []),
    )
    .filter((target) => !/^(https?|mailto):/.test(target))
    .map((target) => decodeURI(target.startsWith("#") ? page + target : join(dirname(page), target)));
}

/** The page that GitHub shows for a link: for a folder, its README. */
export function pageAt(link) {
  const [path] = link.split("#");
  return statSync(join(ROOT, path), { throwIfNoEntry: false })?.isDirectory() ? join(path, "README.md") : path;
}

export function resolves(link) {
  const [path, anchor] = link.split("#");
  if (path.startsWith("..") || !existsSync(join(ROOT, path))) return false;
  return anchor === undefined || (pageAt(link).endsWith(".md") && anchorsIn(textOf(pageAt(link))).includes(anchor));
}

// GitHub runs Markdown over `$…$` before it looks for the formula. The form $`…`$ is safe from that.
const BROKEN_BY_MARKDOWN = [
  [/\\[^a-zA-Z]/, "Markdown drops a backslash before punctuation"],
  [/\*/, "Markdown reads * as emphasis"],
  [/\]\(/, "Markdown reads ]( as a link"],
  [/^\s|\s$|\n/, "a space next to a dollar sign, or a line break, ends the formula"],
];
const BROKEN_ANYWHERE = [
  [/\\(operatorname|newcommand|def|DeclareMathOperator)\b/, "GitHub refuses this macro; write \\mathrm{…}"],
  [/<[a-zA-Z/]/, "GitHub reads < before a letter as HTML; add a space, or write \\lt"],
  [/\$/, "GitHub cannot have a dollar sign inside a formula"],
];

function formulaFaults(formula, displayMode, rules) {
  const faults = rules.filter(([pattern]) => pattern.test(formula)).map(([, why]) => why);
  try {
    katex.renderToString(formula, { displayMode, strict: "ignore" });
  } catch (error) {
    faults.push(error.message);
  }
  return faults.map((why) => `${formula.trim()}: ${why}`);
}

function inlineFaults(source) {
  const faults = [];
  const plain = [];
  const rest = source.replace(/\\\$|(`+).*?\1|\$`([^`]+)`\$|\$([^$]+)\$/gs, (all, _, quoted, bare, at) => {
    if (!quoted && !bare) return "";
    const safer = BROKEN_BY_MARKDOWN.map(([pattern, why]) => [pattern, `${why}; write $\`…\`$`]);
    faults.push(...formulaFaults(quoted ?? bare, false, [...BROKEN_ANYWHERE, ...(bare ? safer : [])]));
    if (/[^\s(*]/.test(source[at - 1] ?? " ") || /\w/.test(source[at + all.length] ?? " "))
      faults.push(`${all}: GitHub needs a space or ( before a formula, and no letter or digit after it`);
    if (bare) plain.push(bare);
    return "";
  });
  if (rest.includes("$")) faults.push(`${source}: a dollar sign is left over; a displayed formula is a math block`);
  if (plain.length > 0 && /<em>|<strong>/.test(markdown.renderInline(plain.map((bare) => `$${bare}$`).join(" "))))
    faults.push(`${source}: Markdown reads two of these underscores as emphasis; write $\`…\`$`);
  return faults;
}

/** The formulas that do not parse, or that GitHub would show wrongly. */
export function mathFaultsIn(text) {
  return tokensOf(text).flatMap(({ type, info, content, level }) => {
    if (type === "inline") return inlineFaults(content);
    if (type !== "fence" || info !== "math") return [];
    const nested = level > 0 ? [`${content.trim()}: GitHub may not render a math block inside a list`] : [];
    return [...nested, ...formulaFaults(content, true, BROKEN_ANYWHERE)];
  });
}

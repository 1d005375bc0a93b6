import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { displayPath } from "../../scenario/files/text.js";
import type { Snapshot } from "../../scenario/plan.js";

export const emptySnapshot = (file: string, sealed: boolean): Snapshot => ({
  ...{ file, sealed },
  ...{ files: {}, imports: {}, compiled: {}, packages: {} },
});

export const textIn = ({ files }: Snapshot, file: string): string => Buffer.from(files[file], "base64").toString();

/** Covers the contents and which file imports which, but no path, so a project may be moved. */
export function snapshotDigest({ files, imports, packages }: Snapshot): string {
  const paths = Object.keys(files);
  const links = Object.entries(imports).map(([key, to]) => [paths.indexOf(JSON.parse(key)[0]), paths.indexOf(to)]);
  const contents = JSON.stringify([Object.values(files), links, Object.values(packages)]);
  return createHash("sha256").update(contents).digest("hex");
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/**
 * The text of a file and of every file that it names by a relative path in quotes, however indirectly. Journals of
 * revision 1 are filed under just this list, so what it finds, and in which order, must not change.
 */
export function namedFiles(file: string, found = new Map<string, string>()): Map<string, string> {
  if (found.has(file)) return found;
  const text = readFileSync(file, "utf8");
  found.set(file, text);
  for (const [, path] of text.matchAll(/["'`](\.\.?\/[^"'`\n]+)["'`]/g)) {
    const named = resolve(dirname(file), path);
    const endings = [".ts", ".js", "/index.ts", "/index.js"];
    for (const spelling of [named, named.replace(/js$/, "ts"), ...endings.map((end) => named + end)])
      if (isFile(spelling)) namedFiles(spelling, found);
  }
  return found;
}

/** The folder of the installed package that a file belongs to, if any. */
export const packageOf = (file: string): string | undefined =>
  /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+(?=[\\/])/.exec(file)?.[0];

/** The names of the packages that one needs. */
export function dependenciesOf(folder: string): string[] {
  const manifest = join(folder, "package.json");
  if (!isFile(manifest)) return [];
  const { dependencies, peerDependencies, optionalDependencies } = JSON.parse(readFileSync(manifest, "utf8"));
  return Object.keys({ ...dependencies, ...peerDependencies, ...optionalDependencies });
}

function installedFor(folder: string, name: string): string | undefined {
  const candidate = join(folder, "node_modules", name);
  if (existsSync(candidate)) return realpathSync(candidate);
  return dirname(folder) === folder ? undefined : installedFor(dirname(folder), name);
}

/** A digest of every file of a package, and of the packages that it needs. */
export function packageDigest(root: string): string {
  const hash = createHash("sha256");
  const addFolder = (folder: string): void => {
    for (const name of readdirSync(folder).sort()) {
      const path = join(folder, name);
      if (isFile(path)) hash.update(`${name}\0`).update(readFileSync(path));
      else if (name !== "node_modules" && statSync(path, { throwIfNoEntry: false })?.isDirectory()) addFolder(path);
    }
  };
  const packages = new Set([root]);
  for (const folder of packages) {
    addFolder(folder);
    for (const name of dependenciesOf(folder)) packages.add(installedFor(folder, name) ?? root);
  }
  return hash.digest("hex");
}

/** The protocol asked for something that its digest does not cover. */
export class UnsealedError extends Error {
  constructor(
    file: string,
    what: string,
    readonly fix: string,
  ) {
    super(`${displayPath(file)} ${what}`);
  }
}

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";

const root = fileURLToPath(new URL("..", import.meta.url));
const MAY_IMPORT = {
  scenario: [],
  sim: ["scenario"],
  analytic: ["scenario"],
  runs: ["scenario", "sim"],
  study: ["scenario", "sim", "analytic", "runs", "validate", "output", "bundles"],
};

/** The top folder of everything that a file names by a relative path, or by its place in the build. */
function foldersNamedBy(file) {
  const paths = readFileSync(file, "utf8").matchAll(/["`](\.\.?\/[^"`]*|#built\/[^"`]*)["`]/g);
  return [...paths].map(([, path]) =>
    path.startsWith("#") ? path.split("/")[1] : relative(root, join(dirname(file), path)).split(sep)[0],
  );
}

test.for(Object.entries(MAY_IMPORT).filter(([folder]) => existsSync(join(root, folder))))(
  "%s imports only %j",
  ([folder, allowed]) => {
    const files = readdirSync(join(root, folder), { recursive: true }).filter((file) => file.endsWith(".ts"));
    expect(files).not.toEqual([]);
    const crossings = files.flatMap((file) =>
      foldersNamedBy(join(root, folder, file))
        .filter((target) => target !== folder && !allowed.includes(target))
        .map((target) => `${file} imports ${target}`),
    );
    expect(crossings).toEqual([]);
  },
);

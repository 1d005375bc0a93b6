import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "vitest";
import { folderWith, ROOT } from "./support/command.js";
import { expectMatcherToWork } from "./support/matcher.js";

test("a test that does not await the matcher fails, and no other does", () => {
  const folder = folderWith({
    "package.json": '{ "type": "module" }',
    "vitest.config.js": "export default { cacheDir: 'cache', test: { server: { deps: { external: [/dist/] } } } };",
  });
  symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"), "junction");
  expectMatcherToWork(folder, join(ROOT, "node_modules/vitest/vitest.mjs"), join(ROOT, "dist/vitest.js"));
});

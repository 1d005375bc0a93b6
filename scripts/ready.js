// Installs and builds whatever is missing or out of date, so that every npm script works in a fresh clone.
import { execSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";

const modified = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);
const newest = (path) =>
  existsSync(path) && statSync(path).isDirectory()
    ? Math.max(modified(path), ...readdirSync(path).map((entry) => newest(join(path, entry))))
    : modified(path);
const run = (command) => execSync(command, { stdio: ["ignore", process.stderr, process.stderr] });

const sources = [...JSON.parse(readFileSync("tsconfig.json", "utf8")).include, "scripts", "tsconfig.json"];
try {
  if (modified("node_modules/.package-lock.json") < modified("package-lock.json")) run("npm ci --include=dev");
  if (modified("dist/.built") < Math.max(...sources.map(newest))) run("node scripts/build.js");
} catch {
  process.exit(1); // The command has said why.
}

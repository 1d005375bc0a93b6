// Runs a bundle, from the bytecode that the build left for it if that fits. The build copies this file to dist/bundles.
const { readFileSync, writeFileSync } = require("node:fs");
const { createRequire } = require("node:module");
const { join } = require("node:path");
const { pathToFileURL } = require("node:url");
const { Script } = require("node:vm");

/** Where the bundled code thinks it is, so that it finds the package's own imports. */
const HOME = join(__dirname, "..", "index.js");
const requireAtHome = createRequire(HOME);

/** Each takes milliseconds to load, and a small run uses none. */
const SELDOM_USED = /^node:(child_process|crypto|fs\/promises|stream\/consumers|timers\/promises|tty|v8|zlib)$/;
const requireLazily = (name) =>
  SELDOM_USED.test(name) ? new Proxy({}, { get: (_, key) => require(name)[key] }) : requireAtHome(name);

const importAtHome = (name) => import(pathToFileURL(requireAtHome.resolve(name)).href);

/** V8 checks only the length of the source, so the cache opens with the source that it was made from. */
function bytecodeFor(source, cacheFile) {
  try {
    const cache = readFileSync(cacheFile);
    return source.equals(cache.subarray(0, source.length)) ? cache.subarray(source.length) : undefined;
  } catch {
    return undefined;
  }
}

module.exports = function launch(name) {
  const filename = join(__dirname, `${name}.code.js`);
  const cacheFile = join(__dirname, `${name}.${process.version}-${process.arch}.cache`);
  const source = readFileSync(filename);
  const script = new Script(source.toString(), { filename, cachedData: bytecodeFor(source, cacheFile) });
  const bundle = { exports: {} };
  script.runInThisContext()(bundle, requireLazily, importAtHome, pathToFileURL(HOME).href);
  return {
    exports: bundle.exports,
    isFromCache: script.cachedDataRejected === false,
    /** Keeps the bytecode of every function that has run so far. */
    saveCache: () => writeFileSync(cacheFile, Buffer.concat([source, script.createCachedData()])),
  };
};

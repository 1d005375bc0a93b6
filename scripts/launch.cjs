// Runs a bundle, from its bytecode if that has been kept for this Node. The build copies this file to dist/bundles.
const { accessSync, constants, readFileSync, renameSync, rmSync, statSync, writeFileSync } = require("node:fs");
const { createRequire } = require("node:module");
const { join } = require("node:path");
const { pathToFileURL } = require("node:url");
const { Script } = require("node:vm");
const { crc32 } = require("node:zlib");

/** Where the bundled code thinks it is, so that it finds the package's own imports. */
const HOME = join(__dirname, "..", "index.js");
const requireAtHome = createRequire(HOME);

/** Each takes milliseconds to load, and a small run uses none. */
const SELDOM_USED = /^node:(child_process|crypto|fs\/promises|stream\/consumers|timers\/promises|tty|v8)$/;
const requireLazily = (name) =>
  SELDOM_USED.test(name) ? new Proxy({}, { get: (_, key) => require(name)[key] }) : requireAtHome(name);

const importAtHome = (name) => import(pathToFileURL(requireAtHome.resolve(name)).href);

const SEAL_BYTES = 4;

/** V8 checks only lengths, and would run stale or damaged bytecode. So a cache opens with a checksum of source and bytecode. */
const sealOf = (source, bytecode) => Buffer.from(Uint32Array.of(crc32(bytecode, crc32(source))).buffer);
const sealed = (source, bytecode) => Buffer.concat([sealOf(source, bytecode), bytecode]);

function bytecodeFor(source, cacheFile) {
  try {
    const cache = readFileSync(cacheFile);
    const bytecode = cache.subarray(SEAL_BYTES);
    return sealOf(source, bytecode).equals(cache.subarray(0, SEAL_BYTES)) ? bytecode : undefined;
  } catch {
    return undefined;
  }
}

/** The cache only saves time, so an installation that cannot be written to does without. */
function keep(cacheFile, contents) {
  const draft = `${cacheFile}.${process.pid}-${process.hrtime.bigint()}`;
  try {
    accessSync(__dirname, constants.W_OK);
    try {
      writeFileSync(draft, contents());
      renameSync(draft, cacheFile);
    } finally {
      rmSync(draft, { force: true });
    }
  } catch {}
}

module.exports = function launch(name) {
  // Two builds of one version of Node need not read each other's bytecode, and V8 would not notice.
  const node = `${process.version}-${statSync(process.execPath, { throwIfNoEntry: false })?.size}`;
  const cacheFile = join(__dirname, `${name}.${node}.cache`);
  const source = readFileSync(join(__dirname, `${name}.code.js`));
  const cachedData = bytecodeFor(source, cacheFile);
  // The bytecode keeps this name, and is shipped, so it must not say where the package was built.
  const filename = `contend/dist/bundles/${name}.code.js`;
  const script = new Script(source.toString(), { filename, cachedData });
  const bundle = { exports: {} };
  script.runInThisContext()(bundle, requireLazily, importAtHome, pathToFileURL(HOME).href);
  let isKept = cachedData !== undefined;
  return {
    exports: bundle.exports,
    isFromCache: script.cachedDataRejected === false,
    /** Keeps the bytecode of every function that has run so far, unless there is a cache already. */
    fillCache() {
      if (!isKept) keep(cacheFile, () => sealed(source, script.createCachedData()));
      isKept = true;
    },
  };
};

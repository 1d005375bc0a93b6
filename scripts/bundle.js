// Joins the command, and the solvers' worker, into one file each. Loading their two hundred modules one by one would be
// most of the time of a small run. What they import dynamically is still set up only when it is needed.
import { chmodSync, copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

/** Most runs need these. Other packages stay where npm puts them. */
const BUNDLED = ["commander", "fft.js", "simple-statistics", "yaml", "zod"];
const FOLDER = "dist/bundles";

const leaveOutside = {
  name: "leave-outside",
  setup(bundler) {
    // The report needs a package that can only be imported, so it is loaded from the build as it stands.
    bundler.onLoad({ filter: /study[\\/]result-writer\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, "utf8").replace(
        'import("../output/html/page.js")',
        'importAtHome("#built/output/html/page.js")',
      ),
    }));
    // The bundler cannot see through createRequire, so these packages are asked for in a way that it can.
    bundler.onLoad({ filter: /scenario[\\/]libraries\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, "utf8").replace(/^const require = .*/m, ""),
    }));
    bundler.onResolve({ filter: /^[a-z@]/ }, ({ path, kind }) =>
      kind === "entry-point" || BUNDLED.includes(path) ? undefined : { path, external: true },
    );
  },
};

rmSync(FOLDER, { recursive: true, force: true });
const common = { outdir: FOLDER, bundle: true, format: "cjs", platform: "node" };
await build({ ...common, entryPoints: { serve: "./dist/runs/pool/serve.js" } });
await build({
  ...common,
  entryPoints: { "contend.code": "./dist/cli/main.js", "solver-worker.code": "./dist/study/solver-worker.js" },
  plugins: [leaveOutside],
  minifyWhitespace: true,
  lineLimit: 200,
  // launch.cjs calls this function.
  banner: { js: '(function (module, require, importAtHome, homeUrl) { "use strict";' },
  footer: { js: "})" },
  define: { "import.meta.url": "homeUrl" },
});

copyFileSync("scripts/launch.cjs", `${FOLDER}/launch.js`);
// CommonJS starts sooner than an ES module does.
writeFileSync(`${FOLDER}/package.json`, '{ "type": "commonjs" }\n');
writeFileSync(
  `${FOLDER}/solver-worker.js`,
  `const worker = require("./launch.js")("solver-worker");
exports.solve = (...args) => worker.exports.solve(...args).finally(worker.fillCache);
`,
);
writeFileSync(
  `${FOLDER}/contend.js`,
  `#!/usr/bin/env node
const { fillCache } = require("./launch.js")("contend");
if (process.argv[2] === "solve") process.on("exit", (code) => code === 0 && fillCache());
`,
);
chmodSync(`${FOLDER}/contend.js`, 0o755);

function licenceOf(name) {
  const folder = `node_modules/${name}`;
  const files = readdirSync(folder);
  const own = files.find((file) => /^licen[sc]e/i.test(file));
  const text = readFileSync(`${folder}/${own ?? "README.md"}`, "utf8");
  return `${name}\n\n${own ? text : text.slice(text.search(/^#+ licen[sc]e/im))}`;
}
writeFileSync(`${FOLDER}/LICENSES`, BUNDLED.map(licenceOf).join("\n\n"));

// Joins the command, and the solvers' worker, into one file each. Loading their two hundred modules one by one would be
// most of the time of a small run. What they import dynamically is still set up only when it is needed.
import { chmodSync, readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

/** Nearly every run needs these. Other packages stay where npm puts them. */
const BUNDLED = ["commander", "yaml", "zod"];

const leaveOutside = {
  name: "leave-outside",
  setup(bundler) {
    // The report needs a package that can only be imported, which a bundle would do at its start.
    bundler.onResolve({ filter: /\/html\/page\.js$/ }, () => ({
      path: "#built/output/html/page.js",
      external: true,
    }));
    // The bundler cannot see through createRequire, so the loader's yaml is asked for in a way that it can.
    bundler.onLoad({ filter: /scenario[\\/]libraries\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, "utf8").replace(/\brequire(?= =|\("(?!yaml"))/g, "requireLazily"),
    }));
    // Unlike an import, a require stays inside the module that needs it, and does not load all of a built-in's lazy parts.
    bundler.onResolve({ filter: /^[a-z@]/ }, ({ path, kind }) => {
      if (kind === "entry-point" || BUNDLED.includes(path)) return undefined;
      return kind === "dynamic-import" ? { path, external: true } : { path, namespace: "required" };
    });
    bundler.onLoad({ filter: /./, namespace: "required" }, ({ path }) => ({
      contents: `module.exports = requireNatively("${path}");`,
    }));
  },
};

await build({
  entryPoints: { contend: "./dist/cli/main.js", "solver-worker": "./dist/study/solver-worker.js" },
  outdir: "dist/bundles",
  bundle: true,
  format: "esm",
  platform: "node",
  plugins: [leaveOutside],
  banner: {
    js: 'import { createRequire as requireFor } from "node:module";\nconst requireNatively = requireFor(import.meta.url);',
  },
});
const licences = BUNDLED.map((name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, "utf8")}`);
writeFileSync("dist/bundles/LICENSES", licences.join("\n\n"));
chmodSync("dist/bundles/contend.js", 0o755);

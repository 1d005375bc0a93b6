import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { folderWith, launch, ROOT } from "../support/command.js";
import { BRIEFLY, estimatesOf, plainProtocolWith, protocolWith, rulesWith, runIn } from "../support/protocols.js";

const edit = (file) => writeFileSync(file, readFileSync(file, "utf8").replace("0.5", "0.9"));
const CONSTANT = "export const chance = 0.5;";
const importing = (top) => protocolWith({ top, chance: "chance" });

// The last file of each holds the probability of sending.
const PROJECTS = [
  [
    "a module in the package's imports",
    {
      "package.json": '{ "type": "module", "imports": { "#k": "./k.ts" } }',
      "mine.ts": importing('import { chance } from "#k";'),
      "k.ts": CONSTANT,
    },
  ],
  [
    "a .mts module named without its ending",
    { "mine.ts": importing('import { chance } from "./k";'), "k.mts": CONSTANT },
  ],
  [
    "a data file with a computed name, read by a module with a computed name",
    {
      "mine.ts": importing('const { chance } = await import([".", "k.cjs"].join("/"));'),
      "k.cjs": 'exports.chance = +require("fs").readFileSync(require("path").join(__dirname, "k.txt"), "utf8");',
      "k.txt": "0.5",
    },
  ],
  [
    "a package that an installed package needs",
    {
      "mine.ts": importing('import { chance } from "outer";'),
      "node_modules/outer/package.json": '{ "dependencies": { "inner": "1" } }',
      "node_modules/outer/index.js": 'exports.chance = require("inner");',
      "node_modules/inner/index.js": "module.exports = 0.5;",
    },
  ],
  ...Object.entries({
    stream: 'let chance = ""; for await (const part of fs.createReadStream(file)) chance += part; chance = +chance;',
    callback: "const chance = +(await new Promise((done) => fs.readFile(file, (_, bytes) => done(bytes))));",
    descriptor: "const chance = +fs.readFileSync(fs.openSync(file));",
    handle: "const own = await fs.promises.open(file); const chance = +(await own.readFile()); await own.close();",
  }).map(([way, read]) => [
    `a data file that is read with a ${way}`,
    {
      "mine.ts": importing(`import fs from "node:fs"; const file = new URL("k.txt", import.meta.url); ${read}`),
      "k.txt": "0.5",
    },
  ]),
  [
    "a data file that an installed package reads",
    {
      "mine.ts": importing('import read from "reader"; const chance = read(new URL("./k.txt", import.meta.url));'),
      "node_modules/reader/index.js": 'module.exports = (file) => +require("fs").readFileSync(file);',
      "k.txt": "0.5",
    },
  ],
  [
    "a module that is first required in the middle of the run",
    {
      "mine.ts": protocolWith({ top: "let k;", chance: '(k ??= require("./k.json")).chance' }),
      "k.json": '{ "chance": 0.5 }',
    },
  ],
];

test("a journal notices a change to anything that a protocol loads", async () => {
  const projects = PROJECTS.map(([name, files], i) => ({
    scenario: { name, model: `${i}/mine.ts`, arrivals: { type: "poisson", rate: 0.2 } },
    files: Object.entries(files).map(([file, text]) => [`${i}/${file}`, text]),
  }));
  const folder = folderWith({
    ...Object.fromEntries(projects.flatMap(({ files }) => files)),
    "study.json": JSON.stringify(projects.map(({ scenario }) => scenario)),
  });
  const run = async () => estimatesOf(await runIn(folder, `simulate study.json ${BRIEFLY} --journal journal`));
  const before = await run();
  for (const { files } of projects) edit(join(folder, files.at(-1)[0]));
  const after = await run();
  for (const [i, [name]] of PROJECTS.entries()) expect.soft(after[i], name).toBeLessThan(0.7 * before[i]);
});

test("a journal still serves after the project has moved", async () => {
  const files = {
    "mine.cjs": plainProtocolWith({ chance: "chance", top: 'const chance = require("./k.cjs");' }),
    "k.cjs": "module.exports = 0.5;",
  };
  const [first, second] = [folderWith(files), folderWith(files)];
  const journal = join(first, "journal");
  await runIn(first, `simulate mine.cjs ${BRIEFLY} --journal ${journal}`);
  const kept = readFileSync(journal, "utf8");
  estimatesOf(await runIn(second, `simulate mine.cjs ${BRIEFLY} --journal ${journal}`));
  expect(readFileSync(journal, "utf8")).toBe(kept);
});

test("a file that no digest could know of may be read, but not for work that is stored", async () => {
  const top = 'const { readFileSync } = require("node:fs"); let k;';
  const chance = "(k ??= +readFileSync(slot.parameters.table))";
  const mine = plainProtocolWith({ top, chance, members: 'parameters: { table: "k.txt" },' });
  const folder = folderWith({ "mine.cjs": mine, "k.txt": "0.5" });
  expect((await runIn(folder, `simulate mine.cjs ${BRIEFLY}`)).status).toBe(0);
  expect(await runIn(folder, "simulate mine.cjs --journal journal")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/mine\.cjs:2: .*k\.txt is first read during the run.*\nRead it at the top level/),
  });
});

test("a file that the protocol opens may not change during work that is stored, unless it is a log", async () => {
  const top =
    'const fs = require("fs"); const touch = (...args) => fs.closeSync(fs.openSync(...args)); touch("k.txt");';
  const inSlot = 'touch("log", "a"); if (slot.now === 5) fs.writeFileSync("k.txt", "0.9"); touch("k.txt", "r")';
  const folder = folderWith({ "mine.cjs": plainProtocolWith({ top, inSlot }), "k.txt": "0.5", log: "" });
  expect(await runIn(folder, "simulate mine.cjs --journal journal")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/in slot 5 .*k\.txt has changed since the run began/),
  });
});

describe("a protocol that is edited once it has been loaded", () => {
  const EDITS_ITSELF = `const fs = process.getBuiltinModule?.("fs") ?? require("fs");
    if (process.env.EDIT) fs.writeFileSync(__filename, fs.readFileSync(__filename, "utf8").replace("(0.5" + ")", "(0.9)"));
    module.exports = ${rulesWith({ chance: "0.5" })};`;
  const SWEEP = `simulate mine.cjs ${BRIEFLY} --sweep arrivals.rate=0.1,0.2 --threads 2`;
  const env = { ...process.env, EDIT: "1" };

  test("runs as it was on every thread and in a Slurm task, and its work is not filed under the new text", async () => {
    const sbatch = '#!/bin/sh\nfor word; do :; done\nSLURM_ARRAY_TASK_ID=1 /bin/sh "$word" >&2\necho 41\n';
    const [here, cluster] = [{}, { "bin/empty": "" }].map((files) =>
      folderWith({ "mine.cjs": EDITS_ITSELF, ...files }),
    );
    const old = estimatesOf(await runIn(here, SWEEP));
    expect(estimatesOf(await runIn(here, `${SWEEP} --journal journal`, { env }))).toEqual(old);
    for (const [i, edited] of estimatesOf(await runIn(here, `${SWEEP} --journal journal`)).entries())
      expect(edited).toBeLessThan(0.7 * old[i]);

    for (const [name, text] of Object.entries({ sbatch, squeue: "#!/bin/sh\n", scancel: "#!/bin/sh\n" }))
      writeFileSync(join(cluster, "bin", name), text, { mode: 0o755 });
    const withStandIns = { env: { ...env, PATH: join(cluster, "bin") } };
    expect(estimatesOf(await runIn(cluster, `${SWEEP} --on slurm --shards 1`, withStandIns))).toEqual(old);
  });
});

describe("a journal of revision 1", () => {
  function storedProject() {
    const folder = folderWith();
    cpSync(join(ROOT, "test/stored/format-1/protocols"), folder, { recursive: true });
    const stored = estimatesOf({ status: 0, stdout: readFileSync(join(folder, "results.json"), "utf8") });
    const run = (verb) => launch(`${verb} study.yaml --journal study.journal --format json`, { cwd: folder }).ended;
    const lines = () => readFileSync(join(folder, "study.journal"), "utf8").split("\n");
    return { folder, stored, run, lines };
  }

  test("serves the protocol whose modules its scan found, and the other is run again", async () => {
    const { stored, run, lines } = storedProject();
    const before = lines().length;
    const [relative] = estimatesOf(await run("simulate"));
    const keysAdded = new Set(
      lines()
        .slice(before - 1, -1)
        .map((line) => JSON.parse(line).key),
    );
    expect([relative, keysAdded.size]).toEqual([stored[0], 1]);
    expect((await run("solve")).stdout).toContain('"this protocol has no solver"');
  });

  test("serves neither after a change to the module that both import", async () => {
    const { folder, stored, run } = storedProject();
    edit(join(folder, "lib/chance.ts"));
    for (const delay of estimatesOf(await run("simulate"))) expect(delay).toBeLessThan(0.7 * stored[0]);
  });
});

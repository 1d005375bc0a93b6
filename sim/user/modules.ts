import fs from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { dirname, extname, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { runInThisContext, Script } from "node:vm";
import type { Jiti } from "jiti";
import type { Snapshot } from "../../scenario/plan.js";
import * as protocolInterface from "../slotted/index.js";
import { beat, excused } from "./pulse.js";
import { dependenciesOf, isFile, namedFiles, packageDigest, packageOf, textIn, UnsealedError } from "./snapshot.js";

/** A module that is imported may await at its top level, and one that is required may not. */
type Kind = "import" | "require";
type Exports = Record<string, unknown>;
interface Module {
  exports: Exports;
  /** It was CommonJS as written. */
  plain?: boolean;
}

const nativeRequire = createRequire(import.meta.url);
const TYPESCRIPT = /\.[cm]?tsx?$/i;
/** Text that can read a file after the protocol has loaded. */
const MAY_READ_LATER = /\b(require|createRequire|fs|child_process)\b/;
const pathOf = (place: string | URL): string => (/^file:/.test(`${place}`) ? fileURLToPath(place) : `${place}`);

const changed = (path: string): UnsealedError =>
  new UnsealedError(path, "has changed since the run began", "Run the same command again.");

/** Whether the flags of `open` are those of a log, which is no input. */
const areForWriting = (flags: unknown): boolean =>
  typeof flags === "number"
    ? (flags & fs.constants.O_WRONLY) > 0
    : typeof flags === "string" && /^[wa][xs]?\+?$/.test(flags);

/** The last two parameters are what jiti's compiler turns `import` and `import.meta.resolve` into. */
const wrapped = (code: string, kind: Kind): string =>
  `(${kind === "import" ? "async " : ""}function (exports, require, module, __filename, __dirname, jitiImport, jitiESMResolve) {${code.replace(/^#!/, "//")}\n})`;

function isCommonJs(file: string, source: string): boolean {
  if (!/\.c?js$/i.test(file) || /\bimport\s*\(/.test(source)) return false;
  try {
    return new Script(wrapped(source, "require")) !== undefined;
  } catch {
    return false;
  }
}

const jitiAt = (file: string): Jiti =>
  (nativeRequire("jiti") as typeof import("jiti")).createJiti(file, { fsCache: false, interopDefault: false });

const overriding = <Target extends object>(target: Target, members: Exports): Target =>
  new Proxy(target, { get: (_, name) => Reflect.get(Object.hasOwn(members, name) ? members : target, name) });

/** CommonJS exports as `import` sees them. */
const namespaceOf = (exports: unknown): Exports => ({
  ...(typeof exports === "object" || typeof exports === "function" ? exports : {}),
  default: exports,
});

/**
 * Loads a protocol's modules through its snapshot. jiti finds and compiles them, but they are linked here: jiti and Node
 * would each read the disk again on every thread, and would give a JavaScript file whichever contend lies nearest to it.
 */
export class ModuleLoader {
  private readonly modules = new Map<string, Module>();
  private readonly checkedPackages = new Set<string>();
  /** Only the first load of all adds to the snapshot. */
  private recording: boolean;

  constructor(private readonly snapshot: Snapshot) {
    this.recording = Object.keys(snapshot.files).length === 0;
  }

  async load(): Promise<Exports> {
    const { snapshot } = this;
    const exports = await this.import(snapshot.file, snapshot.file);
    // A function may read a file when it is first called, and a package reads past the snapshot. Files that the text
    // names are kept for that.
    if (this.recording && snapshot.sealed) {
      const usesPackages = Object.keys(snapshot.packages).length > 0;
      for (const file of this.modules.keys()) {
        if (!usesPackages && !MAY_READ_LATER.test(textIn(snapshot, file))) continue;
        for (const named of namedFiles(file).keys()) this.read(fs.realpathSync(named));
      }
    }
    this.recording = false;
    return exports;
  }

  private unsealed(file: string): UnsealedError {
    const fix = "Read it at the top level of the protocol's file, or run without --journal, --shard and --on.";
    return new UnsealedError(file, "is first read during the run, so stored work would not notice a change to it", fix);
  }

  private read(file: string): Buffer {
    const { files, sealed } = this.snapshot;
    if (Object.hasOwn(files, file)) return Buffer.from(files[file], "base64");
    if (sealed && !this.recording) throw this.unsealed(file);
    const bytes = fs.readFileSync(file);
    if (this.recording) files[file] = bytes.toString("base64");
    return bytes;
  }

  /** For a file that the protocol opens by itself: stored work needs it to be as the snapshot has it. */
  private requireUnchanged(place: unknown, options: unknown): void {
    if (!this.snapshot.sealed || areForWriting(options) || !(typeof place === "string" || place instanceof URL)) return;
    if (!isFile(pathOf(place))) return;
    const file = fs.realpathSync(pathOf(place));
    if (!excused(() => this.read(file).equals(fs.readFileSync(file)))) throw changed(file);
  }

  private resolve(specifier: string, from: string, kind: Kind): string {
    const { imports } = this.snapshot;
    const key = JSON.stringify([from, kind, specifier]);
    const find = (): string =>
      kind === "import" ? jitiAt(from).esmResolve(specifier) : jitiAt(from).resolve(pathOf(specifier));
    imports[key] ??= fs.realpathSync(pathOf(excused(find)));
    return imports[key];
  }

  /** Whether Node itself is to load this file. A package that builds on contend counts as part of the protocol. */
  private isInstalled(file: string, from: string): boolean {
    const { packages, sealed } = this.snapshot;
    const folder = packageOf(file);
    if (folder === undefined || folder === packageOf(from) || TYPESCRIPT.test(file)) return false;
    if (this.checkedPackages.has(folder)) return true;
    if (dependenciesOf(folder).includes("contend")) return false;
    const digest = sealed ? excused(() => packageDigest(folder)) : "";
    if (sealed && this.recording) packages[folder] = digest;
    else if (sealed && packages[folder] === undefined) throw this.unsealed(folder);
    else if (sealed && packages[folder] !== digest) throw changed(folder);
    this.checkedPackages.add(folder);
    return true;
  }

  private async import(specifier: string, from: string): Promise<Exports> {
    if (specifier === "contend/protocol") return protocolInterface;
    if (isBuiltin(specifier)) return namespaceOf(this.builtin(specifier));
    if (/^(contend(\/|$)|data:)/.test(specifier)) return import(specifier);
    const file = this.resolve(specifier, from, "import");
    if (specifier !== from && this.isInstalled(file, from)) {
      // A package that only a bundler could load is compiled like the user's own files.
      const native = await import(pathToFileURL(file).href).catch(() => undefined);
      if (native) return native;
    }
    const { module, finished } = this.evaluate(file, "import");
    await finished;
    return module.plain || !module.exports?.__esModule ? namespaceOf(module.exports) : module.exports;
  }

  private require(specifier: string, from: string): unknown {
    if (specifier === "contend/protocol") return protocolInterface;
    if (isBuiltin(specifier)) return this.builtin(specifier);
    if (/^contend(\/|$)/.test(specifier)) return nativeRequire(specifier);
    const file = this.resolve(specifier, from, "require");
    try {
      if (this.isInstalled(file, from)) return nativeRequire(file);
    } catch (error) {
      if (error instanceof UnsealedError) throw error;
    }
    return this.evaluate(file, "require").module.exports;
  }

  private requireFrom(file: string): (specifier: string) => unknown {
    return Object.assign((specifier: string) => this.require(specifier, file), {
      resolve: (specifier: string) => this.resolve(specifier, file, "require"),
      cache: {},
    });
  }

  /** A module that is still being run, as in a circle of imports, gives what it has exported so far. */
  private evaluate(file: string, kind: Kind): { module: Module; finished?: unknown } {
    const known = this.modules.get(file);
    if (known) return { module: known };
    beat();
    const source = this.read(file)
      .toString()
      .replace(/^\uFEFF/, "");
    const module: Module = { exports: {} };
    if (extname(file) === ".node") module.exports = nativeRequire(file);
    if (extname(file) === ".json") module.exports = withDefault(JSON.parse(source));
    module.plain = /\.(node|json)$/.test(file) || isCommonJs(file, source);
    this.modules.set(file, module);
    if (/\.(node|json)$/.test(file)) return { module };
    const code = module.plain ? source : this.compile(file, source, kind);
    const finished = runInThisContext(wrapped(code, kind), { filename: file, displayErrors: false }).call(
      module.plain ? module.exports : undefined,
      ...[module.exports, this.requireFrom(file), module, file, dirname(file)],
      (specifier: string | URL) => this.import(`${specifier}`, file),
      (specifier: string) => jitiAt(file).esmResolve(specifier),
    );
    return { module, finished };
  }

  private compile(filename: string, source: string, kind: Kind): string {
    const { compiled } = this.snapshot;
    const key = `${kind} ${filename}`;
    const options = { filename, source, ts: TYPESCRIPT.test(filename), async: kind === "import" };
    compiled[key] ??= excused(() => jitiAt(filename).transform(options));
    const [, failure] = /^exports\.__JITI_ERROR__ = (.*)$/.exec(compiled[key]) ?? [];
    if (failure === undefined) return compiled[key];
    const { line, column, code, message } = JSON.parse(failure);
    throw Object.assign(new SyntaxError(`${code}: ${message}`), { stack: `    at ${filename}:${line}:${column}` });
  }

  /** Node's own modules, with the files that they read taken through the snapshot. */
  private builtin(specifier: string): unknown {
    const readFileSync = (place: fs.PathOrFileDescriptor, options?: BufferEncoding | fs.ObjectEncodingOptions) => {
      const named = typeof place === "number" ? "" : resolve(pathOf(place as string));
      const file = isFile(named) ? fs.realpathSync(named) : named;
      if (!Object.hasOwn(this.snapshot.files, file) && !isFile(file)) return fs.readFileSync(place, options);
      const encoding = typeof options === "string" ? options : options?.encoding;
      return encoding ? this.read(file).toString(encoding) : this.read(file);
    };
    const checked = <Target extends object>(target: Target, names: readonly (keyof Target)[]): Exports =>
      Object.fromEntries(
        names.map((name) => [
          name,
          (...args: unknown[]) => {
            this.requireUnchanged(args[0], args[1]);
            return Reflect.apply(target[name] as () => unknown, target, args);
          },
        ]),
      );
    const opening = checked(fs, ["open", "openSync", "readFile", "createReadStream"]);
    const promises = overriding(fs.promises, {
      ...checked(fs.promises, ["open"]),
      readFile: async (place: string, options?: BufferEncoding) =>
        typeof place === "object" && "fd" in place
          ? fs.promises.readFile(place, options)
          : readFileSync(place, options),
    });
    // Standard output is for the results.
    const diverted = (["writeSync", "writeFileSync", "appendFileSync"] as const).map((name) => [
      name,
      (target: unknown, ...rest: unknown[]) =>
        Reflect.apply(fs[name], fs, [target === 1 || target === "/dev/stdout" ? 2 : target, ...rest]),
    ]);
    switch (specifier.replace(/^node:/, "")) {
      case "fs":
        return overriding(fs, { readFileSync, promises, ...opening, ...Object.fromEntries(diverted) });
      case "fs/promises":
        return promises;
      case "module":
        return overriding(nativeRequire("node:module"), {
          createRequire: (place: string | URL) => this.requireFrom(pathOf(place)),
        });
      default:
        return nativeRequire(specifier);
    }
  }
}

/** A compiled module that is required takes the `default` of the JSON that it imports. */
function withDefault(data: Exports): Exports {
  const canHaveOne = typeof data === "object" && data !== null && !("default" in data);
  return canHaveOne ? Object.defineProperty(data, "default", { value: data }) : data;
}

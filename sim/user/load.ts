import { Console } from "node:console";
import { readFileSync } from "node:fs";
import { dirname, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { isMainThread } from "node:worker_threads";
import { ScenarioError } from "../../scenario/errors.js";
import { nearestName } from "../../scenario/names.js";
import type { ProtocolDescription } from "../../scenario/user-protocol.js";
import type { Simulator, SimulatorOptions } from "../simulator.js";
import * as protocolInterface from "../slotted/index.js";
import type { Protocol, Rules } from "../slotted/protocol.js";
import { type SlottedScenario, slottedSimulator } from "../slotted/simulator.js";
import { HookFault, watched } from "./watch.js";

type UserProtocol = Protocol<unknown, ProtocolDescription["parameters"]>;
type UserRules = Rules<unknown, SlottedScenario>;

const MEMBERS = "access parameters quantities start send hear delivered resting lonePacketsPass reducesTo".split(" ");
const OUR_FOLDER = dirname(dirname(fileURLToPath(import.meta.url)));

/** The innermost place in the user's own code that an error passed through. */
function placeOf(error: unknown, file: string): { file: string; line?: number } {
  if (error instanceof HookFault) {
    const definition = new RegExp(`(?<![.\\w])${error.hook}\\s*[(:=]`);
    const line = readFileSync(file, "utf8")
      .split("\n")
      .findIndex((text) => definition.test(text));
    return { file, ...(line >= 0 && { line: line + 1 }) };
  }
  const trace = error instanceof Error ? `${error.stack}` : "";
  for (const [, place, line] of trace.matchAll(
    /(?:^ +at |\(|^ )((?:file:\/\/|\/|[A-Z]:[\\/])[^\n]*?):(\d+):\d+\)?$/gm,
  )) {
    const path = place.startsWith("file:") ? fileURLToPath(place) : place;
    if (path === file || !(path.startsWith(OUR_FOLDER) || path.includes("node_modules")))
      return { file: path, line: Number(line) };
  }
  return { file };
}

/** Words an error from a user's protocol: their line, when it happened, and what to do. */
export function protocolFault(error: unknown, file: string, when: string, fix: string): ScenarioError {
  const place = placeOf(error, file);
  const cause = (error instanceof Error ? error.message : String(error)).split("\n")[0].replace(/[.\s]+$/, "");
  return new ScenarioError({ ...place, file: relative(process.cwd(), place.file), problem: `${when}: ${cause}`, fix });
}

async function importProtocol(file: string): Promise<UserProtocol> {
  const { createJiti } = await import("jiti");
  // What a protocol prints while it is being debugged must not end up among the results.
  if (!isMainThread) globalThis.console = new Console(process.stderr);
  // The file gets the interface of the contend that runs it, so it works wherever it lies.
  const virtualModules = { "contend/protocol": protocolInterface };
  const jiti = createJiti(import.meta.url, { virtualModules, fsCache: false, interopDefault: false, tryNative: false });
  let protocol: Partial<UserProtocol> | undefined;
  try {
    const module = await jiti.import<{ default?: UserProtocol }>(file);
    protocol = module?.default ?? (module as Partial<UserProtocol>);
  } catch (error) {
    throw protocolFault(error, file, "it could not be loaded", "Correct the file; it is run as a module.");
  }
  for (const member of Object.keys(protocol ?? {}).filter((member) => !MEMBERS.includes(member))) {
    // Other members may be the protocol's own helpers, but one that is nearly ours is a slip.
    const meant = nearestName(member, MEMBERS);
    if (!meant) continue;
    const problem = `a protocol has no member "${member}"`;
    throw new ScenarioError({
      file: relative(process.cwd(), file),
      problem,
      fix: `Did you mean ${meant}? If not, give it a name less like that.`,
    });
  }
  const missing = (["start", "send", "hear"] as const).filter((hook) => typeof protocol?.[hook] !== "function");
  if (missing.length === 0) return protocol as UserProtocol;
  const problem = `its default export has no ${missing.map((hook) => `${hook}()`).join(", ")}`;
  const fix = "Write: export default defineProtocol({ start, send, hear }). docs/protocols.md has examples.";
  throw new ScenarioError({ file: relative(process.cwd(), file), problem, fix });
}

const loaded = new Map<string, Promise<UserProtocol>>();

function loadProtocol(file: string): Promise<UserProtocol> {
  const protocol = loaded.get(file) ?? importProtocol(file);
  loaded.set(file, protocol);
  return protocol;
}

export async function describeProtocol(file: string): Promise<ProtocolDescription> {
  const { access = "gated", parameters = {}, quantities = {} } = await loadProtocol(file);
  return { access, parameters, quantities };
}

/** The keys of the built-in model that the protocol says it equals in this scenario. */
export async function reductionOf(scenario: SlottedScenario): Promise<Record<string, unknown> | undefined> {
  const protocol = await loadProtocol(scenario.model);
  try {
    return protocol.reducesTo?.(scenario as never);
  } catch (error) {
    throw protocolFault(
      error,
      scenario.model,
      "in reducesTo()",
      "It must return a built-in model's keys, or undefined.",
    );
  }
}

export async function userSimulator(scenario: SlottedScenario, options: SimulatorOptions): Promise<Simulator> {
  const protocol = await loadProtocol(scenario.model);
  const rules = protocol as unknown as UserRules;
  const fast = await slottedSimulator(rules, scenario, options);
  const thorough = { ...watched(rules, protocol.quantities ?? {}), lonePacketsPass: rules.lonePacketsPass };
  const checked = await slottedSimulator(thorough, scenario, options, { name: `watched ${scenario.model}` });
  return {
    ...fast,
    userFile: scenario.model,
    open: (context, saved) => (context.checked ? checked : fast).open(context, saved),
  };
}

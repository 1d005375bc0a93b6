import { ScenarioError } from "../../scenario/errors.js";
import { displayPath } from "../../scenario/files/text.js";
import { nearestName } from "../../scenario/names.js";
import type { Snapshot } from "../../scenario/plan.js";
import type { ProtocolDescription } from "../../scenario/user-protocol.js";
import type { Simulator, SimulatorOptions } from "../simulator.js";
import type { Protocol, Rules, SlottedScenario } from "../slotted/protocol.js";
import { isTimed, slottedSimulator } from "../slotted/simulator.js";
import { containThisThread } from "./containment.js";
import { loadingFault, reductionFault } from "./faults.js";
import { excuse, PULSE, thisThread } from "./pulse.js";
import { watched } from "./watch.js";

type UserProtocol = Protocol<unknown, ProtocolDescription["parameters"]>;
type UserRules = Rules<unknown, SlottedScenario>;

const MEMBERS = "access parameters quantities start send hear delivered resting lonePacketsPass reducesTo".split(" ");
/** A protocol may have helpers with names like these, so only a function that it never calls is taken for a slip. */
const OPTIONAL_HOOKS = ["duration", "nextBusySlot"];

async function importProtocol(snapshot: Snapshot): Promise<UserProtocol> {
  const { ModuleLoader } = await import("./modules.js").finally(excuse());
  const file = displayPath(snapshot.file);
  containThisThread();
  let protocol: Partial<UserProtocol>;
  try {
    const module = await new ModuleLoader(snapshot).load();
    // A module that was compiled to CommonJS has its default export one level further in.
    const exported = (module.default ?? module) as Record<string, unknown>;
    protocol = (exported.__esModule && exported.default) || exported;
  } catch (error) {
    throw loadingFault(error, snapshot);
  }
  for (const [member, value] of Object.entries(protocol)) {
    if ([...MEMBERS, ...OPTIONAL_HOOKS].includes(member)) continue;
    const isUnused =
      typeof value === "function" &&
      !Object.values(protocol).some((other) => `${typeof other === "function" && other}`.includes(`.${member}`));
    // Other members may be the protocol's own helpers, but one that is nearly ours is a slip.
    const meant = nearestName(member, isUnused ? [...MEMBERS, ...OPTIONAL_HOOKS] : MEMBERS);
    if (!meant) continue;
    const problem = `a protocol has no member "${member}"`;
    throw new ScenarioError({ file, problem, fix: `Did you mean ${meant}? If not, give it a name less like that.` });
  }
  const missing = (["start", "send", "hear"] as const).filter((hook) => typeof protocol[hook] !== "function");
  if (missing.length === 0) return protocol as UserProtocol;
  const problem = `its default export has no ${missing.map((hook) => `${hook}()`).join(", ")}`;
  const fix = "Write: export default defineProtocol({ start, send, hear }). docs/reference/protocols.md has examples.";
  throw new ScenarioError({ file, problem, fix });
}

/** The protocols of this thread, by file. A thread serves one run, in which each file has one snapshot. */
const loaded = new Map<string, { protocol: UserProtocol; snapshot: Snapshot }>();

/** Loads a protocol on this thread, unless that is done. An empty snapshot is filled in from the disk. */
export async function loadProtocol(file: string, snapshotOf: () => Snapshot): Promise<void> {
  if (loaded.has(file)) return;
  const snapshot = snapshotOf();
  loaded.set(file, { protocol: await importProtocol(snapshot), snapshot });
}

export function loadedProtocol(file: string): { protocol: UserProtocol; snapshot: Snapshot } {
  const found = loaded.get(file);
  if (!found) throw new Error(`${file} has not been loaded on this thread`);
  return found;
}

export function describeProtocol(file: string): { description: ProtocolDescription; snapshot: Snapshot } {
  const { protocol, snapshot } = loadedProtocol(file);
  try {
    const { access = "gated", parameters = {}, quantities = {} } = protocol;
    const hasDuration = typeof protocol.duration === "function";
    return { description: structuredClone({ access, parameters, quantities, hasDuration }), snapshot };
  } catch (error) {
    throw loadingFault(error, snapshot);
  }
}

/** The keys of the built-in model that the protocol says it equals in this scenario. */
export function reductionOf(scenario: SlottedScenario): Record<string, unknown> | undefined {
  const { protocol, snapshot } = loadedProtocol(scenario.model);
  thisThread.pulse[PULSE.replication] = 1;
  try {
    return structuredClone(protocol.reducesTo?.(scenario as never));
  } catch (error) {
    throw reductionFault(error, snapshot);
  }
}

export async function userSimulator(scenario: SlottedScenario, options: SimulatorOptions): Promise<Simulator> {
  const { protocol } = loadedProtocol(scenario.model);
  const rules = protocol as unknown as UserRules;
  const common = { isUsers: true as const, own: Object.keys(protocol.quantities ?? {}), isTimed: isTimed(rules) };
  const fast = await slottedSimulator(rules, scenario, options, common).finally(excuse());
  const thorough = { ...watched(rules, protocol.quantities ?? {}), lonePacketsPass: rules.lonePacketsPass };
  const checked = await slottedSimulator(thorough, scenario, options, {
    ...common,
    name: `watched ${scenario.model}`,
  }).finally(excuse());
  return {
    ...fast,
    userFile: scenario.model,
    open: (context, saved) => (context.checked ? checked : fast).open({ ...context, pulse: thisThread.pulse }, saved),
  };
}

// The words for what goes wrong in a user's protocol.

import { sep } from "node:path";
import { fileURLToPath } from "node:url";
import { inspect } from "node:util";
import { ScenarioError } from "../../scenario/errors.js";
import { displayPath } from "../../scenario/files/text.js";
import type { Snapshot } from "../../scenario/plan.js";
import type { Experiment } from "../replication.js";
import { PULSE, type Pulse } from "./pulse.js";
import { packageOf, textIn, UnsealedError } from "./snapshot.js";

/** A fault that shows only after one of the protocol's functions has returned. */
export class HookFault extends Error {
  constructor(
    readonly hook: "send" | "hear",
    message: string,
  ) {
    super(message);
  }
}

/** The innermost place in the user's own code that an error passed through. */
function placeOf(error: unknown, snapshot: Snapshot): { file: string; line?: number } {
  const { file, files } = snapshot;
  const [entry] = Object.keys(files);
  if (error instanceof HookFault) {
    const definition = new RegExp(`(?<![.\\w])${error.hook}\\s*[(:=]`);
    const line = textIn(snapshot, entry)
      .split("\n")
      .findIndex((text) => definition.test(text));
    return { file, ...(line >= 0 && { line: line + 1 }) };
  }
  const trace = error instanceof Error ? `${error.stack}` : "";
  for (const [, place, line] of trace.matchAll(
    /(?:^ +at (?:async )?|\()((?:file:\/\/|\/|[A-Z]:[\\/])[^\n]*?):(\d+):\d+\)?$/gm,
  )) {
    const path = place.startsWith("file:") ? fileURLToPath(place) : place;
    if (path === entry) return { file, line: Number(line) };
    if (Object.hasOwn(files, path) && packageOf(path) === undefined) return { file: path, line: Number(line) };
  }
  return { file };
}

function causeOf(error: unknown): string {
  const text = error instanceof Error ? error.message || error.name : typeof error === "string" ? error : undefined;
  return String(text ?? `it threw ${inspect(error, { breakLength: Infinity, depth: 1 })}`)
    .split("\n")[0]
    .replaceAll(process.cwd() + sep, process.cwd() === sep ? sep : "")
    .replace(/[.\s]+$/, "");
}

/** Words an error from a user's protocol: their line, when it happened, and what to do. */
export function protocolFault(error: unknown, snapshot: Snapshot, when: string, fix: string): ScenarioError {
  const { file, line } = placeOf(error, snapshot);
  return new ScenarioError({
    ...{ file: displayPath(file), line },
    problem: `${when}: ${causeOf(error)}`,
    fix: error instanceof UnsealedError ? error.fix : fix,
  });
}

export const loadingFault = (error: unknown, snapshot: Snapshot): ScenarioError =>
  protocolFault(error, snapshot, "it could not be loaded", "Correct the file; it is run as a module.");

export const reductionFault = (error: unknown, snapshot: Snapshot): ScenarioError =>
  protocolFault(error, snapshot, "in reducesTo()", "It must return a built-in model's keys, or undefined.");

/** A fault in a run, at the slot and the replication that the pulse shows. */
export function runFault(
  error: unknown,
  snapshot: Snapshot,
  { scenario, seed, unit, surge }: Omit<Experiment, "tallySpecs">,
  pulse: Pulse,
): ScenarioError {
  const [slot, replication] = [pulse[PULSE.slot], pulse[PULSE.replication]];
  const moment = slot > 0 ? `in slot ${slot}` : "at the start";
  if (unit === "turn") {
    const fix = "Correct the protocol, or give --estimator plain, which may never reach such a state.";
    return protocolFault(error, snapshot, `${moment} of a run that splitting was leading to a rare state`, fix);
  }
  const when = `${moment} of replication ${replication}, seed ${seed}`;
  const flags = ` with --seed ${seed} --replication ${replication} --from ${Math.max(1, slot - 10)} --steady`;
  const timeline = `contend timeline${unit === "step" && !surge ? flags : ""} shows what it does slot by slot`;
  const search = surge
    ? ` This was after a period of overload, with arrivals ${JSON.stringify(scenario.arrivals)}.`
    : "";
  return protocolFault(error, snapshot, when, `Correct the protocol; ${timeline}.${search}`);
}

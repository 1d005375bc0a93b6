import { launch } from "./command.js";

/** A protocol whose oldest packet sends with some probability. `inSlot` is run first in every slot. */
export const rulesWith = ({ chance = "1", inSlot = "", members = "" } = {}) =>
  `{ ${members} start: () => ({}), hear() {}, send(_, slot) { ${inSlot}; if (slot.waiting.size && slot.random.chance(${chance})) slot.send(slot.waiting, 1); } }`;

/** The same as a module of one line, or of two with `top`. */
export const protocolWith = ({ top = "", ...parts } = {}) => `${top && `${top}\n`}export default ${rulesWith(parts)};`;

/** The same as CommonJS, which needs no compiler and so loads sooner. */
export const plainProtocolWith = (parts = {}) => protocolWith(parts).replace("export default", "module.exports =");

/** A measure that needs no warm-up, and so makes the shortest run. It falls as the probability of sending rises. */
export const BRIEFLY = "--measure backlog@30 --slots 6000";

/** Runs the command in a folder, on one thread and briefly unless the arguments say otherwise. */
export function runIn(cwd, args, options = {}) {
  const [verb, ...rest] = args.split(" ");
  return launch([verb, "--threads=1", "--slots=20000", "--format=json", ...rest], { cwd, ...options }).ended;
}

/** The estimate of the delay, or else of the first measure, in each scenario of a run that must succeed. */
export function estimatesOf({ status, stdout, stderr }) {
  if (status !== 0) throw new Error(`exit ${status}: ${stderr}`);
  return JSON.parse(stdout).results.map(({ measures }) => (measures.delay ?? Object.values(measures)[0]).estimate);
}

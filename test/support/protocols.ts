import { launch } from "./command.js";

/** A protocol whose oldest packet sends with some chance. `inSlot` is run first in every slot. */
export const rulesWith = ({ chance = "1", inSlot = "", members = "" } = {}) =>
  `{ ${members} start: () => ({}), hear() {}, send(_, slot) { ${inSlot}; if (slot.waiting.size && slot.random.chance(${chance})) slot.send(slot.waiting, 1); } }`;

/** The same as a module of one line, or of two with `top`. */
export const protocolWith = ({ top = "", ...parts } = {}) => `${top && `${top}\n`}export default ${rulesWith(parts)};`;

/** Runs the command in a folder, on one thread and briefly unless the arguments say otherwise. */
export function runIn(cwd, args, options = {}) {
  const [verb, ...rest] = args.split(" ");
  return launch([verb, "--threads=1", "--slots=20000", "--format=json", ...rest], { cwd, ...options }).ended;
}

/** The mean delay of each scenario of a run that must succeed. */
export function delaysOf({ status, stdout, stderr }) {
  if (status !== 0) throw new Error(`exit ${status}: ${stderr}`);
  return JSON.parse(stdout).results.map(({ measures }) => measures.delay.estimate);
}

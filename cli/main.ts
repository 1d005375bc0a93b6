import { CommanderError } from "commander";
import { EXIT } from "../output/exit-code.js";
import { ScenarioError } from "../scenario/errors.js";
import { OLDEST_NODE } from "../scenario/version.js";
import { tell } from "../study/messages.js";
import { createProgram } from "./program.js";

/** Says what went wrong, without a stack trace, and gives the exit code. */
function explain(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.badInput;
  if (process.exitCode === EXIT.interrupted) return EXIT.interrupted;
  const { name, message, stack } = error instanceof Error ? error : new Error(String(error));
  if (error instanceof ScenarioError || name === "SharesMissingError") tell(message);
  else
    tell(
      `contend itself failed: ${process.env.CONTEND_DEBUG ? stack : `${message}\nPlease report this; CONTEND_DEBUG=1 shows where.`}`,
    );
  return error instanceof ScenarioError ? EXIT.badInput : EXIT.undecided;
}

// Results go through writeText, which reports its own failures. A message that cannot be shown must not end the run.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

// npm installs a package on any Node, whatever `engines` says.
const { node } = process.versions;
const [[major, minor], [leastMajor, leastMinor]] = [node, OLDEST_NODE].map((text) => text.split(".").map(Number));
if ((major - leastMajor || minor - leastMinor) < 0)
  tell(`warning: contend needs Node ${OLDEST_NODE} or later, and this is ${node}`);

const finish = (code: number): void => {
  process.exitCode = code;
};
void createProgram(finish)
  .parseAsync()
  .catch((error) => finish(explain(error)));

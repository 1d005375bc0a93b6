// What tcpdump and tshark print: a line for each packet, with its time at a fixed place and free text after it.
import { formatValue, ScenarioError } from "../../errors.js";
import { isComment, type Line, type Row } from "../table.js";
import { mapBatches, type TraceTable } from "./source.js";
import { splitSpaced } from "./spaced.js";

const TIME = String.raw`(?:(?:\d{4}-\d\d-\d\d )?\d\d:\d\d:\d\d(?:[.,]\d+)?Z?|-?\d+(?:[.,]\d+)?)`;
/** With the packet's number before its time, and without. */
const NUMBERED = new RegExp(String.raw`^ *\d+ +${TIME} `);
const PLAIN = new RegExp(`^ *${TIME} `);
const PROGRAMS = { tshark: / (?:→|->) /, tcpdump: / (?:IP6?|ARP,) |\S > \S+[:,]| (?:BSSID|[RSTD]A):/ };
/** What the programs say before and after the packets, and tshark's bytes. */
const CHATTER =
  /^(?:[\da-f]{3}0 {2}[\da-f]{2} |tcpdump|tshark|listening on|reading from|dropped privs|Capturing on|Running as|Warning:|\^C|\d+ packets? )/;

/** The table of such text, or undefined if the lines are something else. */
export function packetTable(head: readonly Line[], rest: AsyncIterable<Line[]>): TraceTable | undefined {
  const isAside = (text: string): boolean => CHATTER.test(text) || isComment(text);
  const lines = head.slice(0, 200).filter(({ text }) => !isAside(text));
  const start = [NUMBERED, PLAIN].find((one) => one.test(lines[0]?.text ?? ""));
  if (!start) return undefined;
  const packets = lines.filter(({ text }) => start.test(text));
  // With -v, -x or -A further lines follow a packet's first, which may then have only its time and protocol.
  const [program] =
    Object.entries(PROGRAMS).find(
      ([, sign]) => 2 * packets.filter(({ text }) => sign.test(text)).length >= packets.length,
    ) ?? [];
  if (!program || (program === "tshark" && start === PLAIN)) return undefined;
  const rowsOf = (batch: readonly Line[]): Row[] =>
    batch.flatMap(({ text, line }) => {
      if (isAside(text)) return [];
      if (start.test(text)) return { cells: splitSpaced(text, true).map((cell) => cell.replace(/[,:]$/, "")), line };
      if (/^\s/.test(text)) return [];
      throw new ScenarioError({
        line,
        problem: `${formatValue(text)} is not a packet's line of ${program}`,
        fix: "Print the packets without their contents, or name the capture itself.",
      });
    });
  const timeColumn = start === NUMBERED ? 1 : 0;
  return { head: rowsOf(head), rest: mapBatches(rest, rowsOf), timeColumn, origin: `${program} text` };
}

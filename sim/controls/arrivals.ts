import type { ArrivalLine } from "../arrivals/line.js";
import type { PhaseMoments } from "../arrivals/moments.js";
import { PhaseLog } from "../arrivals/phase-log.js";
import type { Controls } from "./controls.js";

// The places of the sums. The first two are among the FLOWS.
const PACKETS = 0;
/** The moves of the phase, measured by its surplus. They are weighted by 1, the backlog, the surplus, and both. */
const MOVES = 1;
const MOVES_BY_BACKLOG = 2;
const MOVES_BY_SURPLUS = 3;
const MOVES_BY_BOTH = 4;
/** Ordered pairs of packets that come in one slot. */
const PAIRS = 5;
/** The packets of slots that begin with one packet next in turn, and with more. */
const WITH_NEXT = 6;
/** The packets by the backlog, for slots that begin with none, one or more next in turn. */
const BY_BACKLOG = 8;

/**
 * The controls of the arrivals. Only slots that begin with a backlog, or bring more than one packet, need be noted. The others
 * add to the unweighted sums alone, and those follow from the line's count of packets and its log of phases.
 */
export class ArrivalControls {
  private readonly sums: Float64Array;
  private readonly log: PhaseLog;
  /** The stay in hand: its phase's moments, the instant from which it is not yet accounted for, and the backlog summed since. */
  private moments: PhaseMoments;
  private mean: number;
  private since: number;
  private area = 0;
  /** The phase does not move before this instant. */
  private staysUntil = 0;
  private admitted: number;

  /** The arrivals before the instant `now` have been admitted. */
  constructor(
    private readonly controls: Controls,
    private readonly line: ArrivalLine,
    private readonly phases: readonly PhaseMoments[],
    now: number,
  ) {
    this.sums = controls.sums;
    this.log = line.log ??= new PhaseLog(line.phase);
    this.moments = phases[this.log.phase];
    this.mean = this.moments.mean;
    this.since = now;
    this.admitted = line.admitted;
  }

  /** So many slots, up to `end`, began with this backlog, of which some were next in turn. The last of the slots brought `packets`. */
  note(end: number, slots: number, backlog: number, inTurn: number, packets: number): void {
    const next = +(inTurn > 0) + +(inTurn > 1);
    this.controls.begin(backlog + packets);
    if (end < this.staysUntil) this.add(slots, backlog, next, packets);
    else this.noteAcrossMoves(end, slots, backlog, next, packets);
  }

  private add(slots: number, backlog: number, next: number, packets: number): void {
    const { sums } = this;
    const luck = packets - slots * this.mean;
    // With none next in turn this adds 0 to the pairs, which spares a branch that could not be predicted.
    sums[WITH_NEXT - 1 + next] += luck * ((next + 1) >> 1);
    sums[BY_BACKLOG + next] += luck * backlog;
    sums[PAIRS] += packets * (packets - 1);
    this.area += slots * backlog;
  }

  private noteAcrossMoves(end: number, slots: number, backlog: number, next: number, packets: number): void {
    const { log, line, phases } = this;
    let start = end - slots;
    for (let instant = log.nextMove(); instant <= end; instant = log.nextMove()) {
      const isNoted = instant > start;
      if (isNoted) this.add(instant - start, backlog, next, instant === end ? packets : 0);
      start = Math.max(start, instant);
      this.accountUntil(instant);
      const moments = phases[log.pass()];
      const move = moments.surplus - this.moments.surplus;
      this.addMoves(move, isNoted ? move * backlog : 0);
      this.moments = moments;
      this.mean = moments.mean;
    }
    if (start < end) this.add(end - start, backlog, next, packets);
    this.staysUntil = phases.length === 1 ? Infinity : Math.min(log.nextMove(), line.drawnUntil + 1);
  }

  private addMoves(moves: number, byBacklog: number): void {
    const { sums } = this;
    const { surplus } = this.moments;
    sums[MOVES] += moves;
    sums[MOVES_BY_BACKLOG] += byBacklog;
    sums[MOVES_BY_SURPLUS] += moves * surplus;
    sums[MOVES_BY_BOTH] += byBacklog * surplus;
  }

  /** Takes off what the stay in hand was expected to bring. */
  private accountUntil(instant: number): void {
    const { mean, pairs, drift } = this.moments;
    const slots = instant - this.since;
    this.sums[PACKETS] -= mean * slots;
    this.sums[PAIRS] -= pairs * slots;
    this.addMoves(-drift * slots, -drift * this.area);
    this.since = instant;
    this.area = 0;
  }

  /** Completes the sums, once the arrivals before this instant have been admitted. */
  complete(now: number): void {
    const { admitted } = this.line;
    this.noteAcrossMoves(now, 0, 0, 0, 0);
    this.accountUntil(now);
    this.sums[PACKETS] += admitted - this.admitted;
    this.admitted = admitted;
  }
}

/** None where the run has no controls, or the traffic no known means. */
export function arrivalControls(
  controls: Controls | undefined,
  line: ArrivalLine,
  now: number,
): ArrivalControls | undefined {
  const phases = controls && line.traffic.moments?.();
  return phases && new ArrivalControls(controls, line, phases, now);
}

/** The moves of the phase that have been drawn ahead and not yet reached. */
export class PhaseLog {
  /** Each move's whole instant and new phase, from `head` up to `end`. */
  private readonly moves: number[];
  private head = 0;
  private end: number;

  /** `phase` is the one before the first of the moves. */
  constructor(
    public phase: number,
    moves: readonly number[] = [],
  ) {
    this.moves = [...moves];
    this.end = moves.length;
  }

  /** Of several moves within one slot, only the last counts. */
  add(instant: number, phase: number): void {
    const { moves } = this;
    if (this.head >= 1024 && 2 * this.head >= this.end) this.clearFront();
    if (this.end > this.head && moves[this.end - 2] === instant) this.end -= 2;
    moves[this.end++] = instant;
    moves[this.end++] = phase;
  }

  private clearFront(): void {
    const { moves, head, end } = this;
    for (let place = head; place < end; place++) moves[place - head] = moves[place];
    this.head = 0;
    this.end = end - head;
  }

  nextMove(): number {
    return this.head < this.end ? this.moves[this.head] : Infinity;
  }

  /** Goes past the next move, and gives the new phase. */
  pass(): number {
    this.phase = this.moves[this.head + 1] | 0;
    this.head += 2;
    return this.phase;
  }

  /** The arguments that make the same log. */
  save(): [phase: number, moves: number[]] {
    return [this.phase, this.moves.slice(this.head, this.end)];
  }
}

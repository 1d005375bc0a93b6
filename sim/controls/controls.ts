// Control variates: sums of (draw − its mean) × (a weight that was known before the draw). Each has mean 0, whatever the
// protocol does. docs/methods/control-variates.md has the method.

/** The places before this belong to the arrivals, and are laid out in arrivals.ts. */
const FIRST_KIND = 11;

/** A model numbers the kinds of its other draws. Kind 0 is the work done or brought, such as a service time. */
export type Kind = 0 | 1 | 2 | 3 | 4 | 5;
/** Each kind has two places: one with the weight 1, and one with the backlog. */
export const CONTROLS = FIRST_KIND + 2 * 6;

/** The totals of the packets, of the moves of their phase, and of the work. A measure that these determine is a conservation law. */
export const FLOWS = [0, 1, FIRST_KIND];

// The kinds of a slotted protocol.
/** The size of a split's group, its square, and whether the split parted nobody. */
const GROUP = 0;
const GROUP_SQUARED = 1;
const UNPARTED = 2;
/** A coin, and its product with the earlier coins of its slot. */
const COIN = 3;
const COIN_PAIRS = 4;
/** Any other number, such as a backoff. */
const AMOUNT = 5;

/** A split of more packets than this parts some of them all but surely. */
const MOST_UNPARTED = 32;

/** The probability that so many coins all fall alike. A loop is much quicker here than a power. */
function allAlike(coins: number, chance: number): number {
  let heads = 1;
  let tails = 1;
  for (let coin = 0; coin < coins; coin++) {
    heads *= chance;
    tails *= 1 - chance;
  }
  return heads + tails;
}

/** The controls of one replication, since they were last collected. A `luck` is a draw less its mean. */
export class Controls {
  readonly sums = new Float64Array(CONTROLS);
  private backlog = 0;
  private coins = 0;
  private coinLuck = 0;

  /** A step begins, whose draws are weighted by this backlog. */
  begin(backlog: number): void {
    this.backlog = backlog;
    this.coins = 0;
  }

  add(kind: Kind, luck: number): void {
    const { sums } = this;
    const place = FIRST_KIND + 2 * kind;
    sums[place] += luck;
    sums[place + 1] += luck * this.backlog;
  }

  /** A draw as one kind, and its square as the next. */
  addWithSquare(kind: 0 | 2, luck: number, variance: number): void {
    this.add(kind, luck);
    this.add((kind + 1) as Kind, luck * luck - variance);
  }

  amount(luck: number): void {
    this.add(AMOUNT, luck);
  }

  /** Whether senders collide depends on pairs of coins, and hardly on their sum. */
  coin(luck: number): void {
    this.add(COIN, luck);
    if (this.coins++ === 0) this.coinLuck = luck;
    else {
      this.add(COIN_PAIRS, (luck * this.coinLuck) / this.coins);
      this.coinLuck += luck;
    }
  }

  /** Of so many packets, `taken` have joined a group, each with this probability. */
  split(packets: number, taken: number, chance: number): void {
    if (packets < 2) return;
    const luck = taken - packets * chance;
    this.add(GROUP, luck);
    this.add(GROUP_SQUARED, (luck * luck) / packets - chance * (1 - chance));
    if (packets > MOST_UNPARTED) return;
    this.add(UNPARTED, +(taken === 0) + +(taken === packets) - allAlike(packets, chance));
  }

  /** The same for a fair split of up to 32 packets, from a table. It is written out so that V8 inlines it. */
  fairSplit(packets: number, taken: number): void {
    const { sums, backlog } = this;
    const row = 3 * ((MOST_UNPARTED + 1) * packets + taken);
    for (let kind = GROUP; kind <= UNPARTED; kind++) {
      const luck = FAIR_SPLITS[row + kind];
      sums[FIRST_KIND + 2 * kind] += luck;
      sums[FIRST_KIND + 2 * kind + 1] += luck * backlog;
    }
  }
}

/** By the packets and those taken: what `split` adds to each of its kinds. */
const FAIR_SPLITS = new Float64Array(3 * (MOST_UNPARTED + 1) ** 2);
for (let packets = 2; packets <= MOST_UNPARTED; packets++) {
  for (let taken = 0; taken <= packets; taken++) {
    const controls = new Controls();
    controls.split(packets, taken, 0.5);
    for (const kind of [GROUP, GROUP_SQUARED, UNPARTED])
      FAIR_SPLITS[3 * ((MOST_UNPARTED + 1) * packets + taken) + kind] = controls.sums[FIRST_KIND + 2 * kind];
  }
}

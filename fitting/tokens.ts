import { type CountSummary, gapsOf, type SlotCounts, summarise } from "./counts.js";

/**
 * A trace as a short product of matrices. Token k stands for one slot of `sizes[k]` packets, and each later token for
 * two earlier ones in a row. So a pattern that recurs, such as five empty slots and then a packet, is multiplied out once.
 */
export interface TokenisedTrace extends CountSummary {
  /** The factors of token `sizes.length + k` are at 2k and 2k + 1. */
  factors: Int32Array;
  sequence: Int32Array;
}

/** A gap is written by its digits in this base, so that a sparse trace needs few tokens though its gaps all differ. */
const BASE = 64;
/** A token costs as much as one use for each phase. About half of a pair's occurrences go to the pairs that overlap it. */
const LEAST_OCCURRENCES = 16;
const LEAST_SHORTENING = 0.95;
const PAIR_KEY = 2 ** 26;

class Dictionary {
  readonly factors: number[] = [];
  private readonly products = new Map<number, number>();
  private readonly silences = new Map([[1, 0]]);

  constructor(private readonly sizes: number) {}

  product(left: number, right: number): number {
    const key = left * PAIR_KEY + right;
    let token = this.products.get(key);
    if (token === undefined) {
      token = this.sizes + this.factors.length / 2;
      this.factors.push(left, right);
      this.products.set(key, token);
    }
    return token;
  }

  /** The token for so many empty slots. */
  silence(slots: number): number {
    let token = this.silences.get(slots);
    if (token === undefined) {
      token = this.product(this.silence(Math.floor(slots / 2)), this.silence(Math.ceil(slots / 2)));
      this.silences.set(slots, token);
    }
    return token;
  }
}

/** One round of byte-pair encoding: neighbours that often occur together become one token. */
function joinPairs(sequence: Int32Array, dictionary: Dictionary): Int32Array {
  const occurrences = new Map<number, number>();
  for (let at = 0; at + 1 < sequence.length; at++) {
    const key = sequence[at] * PAIR_KEY + sequence[at + 1];
    occurrences.set(key, (occurrences.get(key) ?? 0) + 1);
  }
  const joined = new Int32Array(sequence.length);
  let length = 0;
  for (let at = 0; at < sequence.length; at++) {
    const token = sequence[at];
    const isCommon =
      at + 1 < sequence.length && (occurrences.get(token * PAIR_KEY + sequence[at + 1]) as number) >= LEAST_OCCURRENCES;
    joined[length++] = isCommon ? dictionary.product(token, sequence[++at]) : token;
  }
  return joined.slice(0, length);
}

export function tokenise(trace: SlotCounts): TokenisedTrace {
  const summary = summarise(trace);
  const tokenOfSize = new Map(summary.sizes.map((size, token) => [size, token]));
  const dictionary = new Dictionary(summary.sizes.length);
  const tokens: number[] = [];
  const addSilence = (slots: number): void => {
    for (let place = 1, rest = slots; rest > 0; place *= BASE, rest = Math.floor(rest / BASE))
      if (rest % BASE > 0) tokens.push(dictionary.silence((rest % BASE) * place));
  };
  for (const [at, gap] of gapsOf(trace).entries()) {
    addSilence(gap);
    tokens.push(tokenOfSize.get(trace.counts[at]) as number);
  }
  addSilence(trace.slots - 1 - (trace.busy.at(-1) ?? -1));

  let sequence: Int32Array = Int32Array.from(tokens);
  for (let before = Infinity; sequence.length < LEAST_SHORTENING * before; ) {
    before = sequence.length;
    sequence = joinPairs(sequence, dictionary);
  }
  return { ...summary, factors: Int32Array.from(dictionary.factors), sequence };
}

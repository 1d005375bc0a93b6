// What is kept of single trees, to tell whether a few of them carry an estimate.

/** The scores of the turns at one threshold. */
export interface TreeScores {
  /** Of those that scored. */
  count: number;
  sum: number;
  squares: number;
  /** In descending order. */
  largest: number[];
}

/** What a replication of splitting has besides its totals. */
export interface Trees {
  epochs: number;
  latest: number;
  scores: TreeScores[];
}

const LARGEST_KEPT = 64;

export function addScore(scores: TreeScores, score: number): void {
  const { largest } = scores;
  scores.count++;
  scores.sum += score;
  scores.squares += score * score;
  if (largest.length === LARGEST_KEPT && score <= largest[LARGEST_KEPT - 1]) return;
  const place = largest.findIndex((other) => other < score);
  largest.splice(place < 0 ? largest.length : place, 0, score);
  largest.length = Math.min(largest.length, LARGEST_KEPT);
}

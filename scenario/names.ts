import { levenshtein } from "./libraries.js";

/** Names are the same whatever their letter case, the spaces around them, or a word processor's quotes. */
export const fold = (name: string): string =>
  name
    .normalize("NFKC")
    .replace(/[“”„‘’]/g, "")
    .trim()
    .toLowerCase();

/** The known name that a typed one stands for. */
export function matchName(typed: string, known: readonly string[]): string | undefined {
  if (known.includes(typed)) return typed;
  const folded = fold(typed);
  return known.find((name) => fold(name) === folded);
}

/** The known name that a misspelt one is nearest to, if any is near enough to have been meant. */
export function nearestName(typed: string, known: readonly string[]): string | undefined {
  const word = fold(typed).slice(0, 100);
  const letters = (name: string): string => [...name].sort().join("");
  const distances = known.map(fold).map((name) => {
    if (letters(name) === letters(word)) return 1;
    const edits = levenshtein().distance(word, name);
    if (edits <= Math.max(1, 0.4 * Math.max(word.length, name.length))) return edits;
    const overlaps = Math.min(word.length, name.length) >= 3 && (name.includes(word) || word.includes(name));
    return overlaps ? edits : Number.POSITIVE_INFINITY;
  });
  const least = Math.min(...distances);
  return Number.isFinite(least) ? known[distances.indexOf(least)] : undefined;
}

/** "a", "a or b", "a, b or c". */
export function formatList(names: readonly string[], conjunction: "and" | "or" = "or"): string {
  return names.length < 2 ? names.join("") : `${names.slice(0, -1).join(", ")} ${conjunction} ${names.at(-1)}`;
}

/** The fix for an unknown name: the nearest known one, and the choice. */
export function suggestName(typed: string, known: readonly string[]): string {
  const nearest = nearestName(typed, known);
  const choice = `Choose from ${formatList(known, "and")}.`;
  return nearest === undefined ? choice : `Did you mean "${nearest}"? ${choice}`;
}

/** A model by such a name is a user's protocol. */
export const PROTOCOL_FILE = /\.[mc]?[jt]s$/i;
export const YAML_FILE = /\.ya?ml\s*$/i;

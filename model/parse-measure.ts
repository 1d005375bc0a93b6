import type { Measure, Statistic } from "./measure.js";

/** The measures that a text names: one, or one for each n of a range. */
export function parseMeasure(text: string): Measure[] {
  const match = /^(\w+)(?:@([\de]+)(?:\.\.([\de]+))?)?(\.([a-z]+)(?:\((.+)\))?)?$/.exec(text);
  if (!match) throw new Error(`${text} is not a measure`);
  const [, quantity, from, to, suffix = "", statistic = "mean", argument = "0"] = match;
  const measure = { key: text, quantity, statistic: statistic as Statistic, argument: Number(argument) };
  if (from === undefined) return [measure];
  if (to === undefined) return [{ ...measure, index: Number(from) }];
  return Array.from({ length: Number(to) - Number(from) + 1 }, (_, i) => {
    const index = Number(from) + i;
    return { ...measure, key: `${quantity}@${index}${suffix}`, index };
  });
}

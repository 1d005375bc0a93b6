interface StatisticDefinition {
  /** The number in its brackets, if it takes one. */
  argument?: {
    symbol: string;
    /** One of the quantity's possible values, any level on its scale, or a probability. */
    kind: "value" | "level" | "probability";
    /** Its range, in words and as a test. */
    range: string;
    allows(argument: number): boolean;
    example: number;
  };
  /** Its value is a probability. Otherwise it has the quantity's unit. */
  isProbability: boolean;
  /** Its values fall through decades as the argument grows, so a plot of several is logarithmic. */
  decays?: true;
  /** Its name on an axis, without the unit. */
  label(quantity: string, argument: string): string;
}

const DEFINITIONS = {
  mean: { isProbability: false, label: (quantity) => `mean ${quantity}` },
  sd: { isProbability: false, label: (quantity) => `standard deviation of ${quantity}` },
  pmf: {
    argument: {
      symbol: "k",
      kind: "value",
      range: "a non-negative integer",
      allows: (k) => Number.isSafeInteger(k) && k >= 0,
      example: 0,
    },
    isProbability: true,
    label: (quantity, k) => `P(${quantity} = ${k})`,
  },
  tail: {
    argument: {
      symbol: "x",
      kind: "level",
      range: "a non-negative number",
      allows: (x) => Number.isFinite(x) && x >= 0,
      example: 10,
    },
    isProbability: true,
    decays: true,
    label: (quantity, x) => `P(${quantity} > ${x})`,
  },
  quantile: {
    argument: {
      symbol: "q",
      kind: "probability",
      range: "a probability above 0 and below 1",
      allows: (q) => q > 0 && q < 1,
      example: 0.99,
    },
    isProbability: false,
    label: (quantity, q) => `${q}-quantile of ${quantity}`,
  },
} satisfies Record<string, StatisticDefinition>;

export type Statistic = keyof typeof DEFINITIONS;
export const STATISTICS = Object.keys(DEFINITIONS) as readonly Statistic[];
export const statisticOf = ({ statistic }: Pick<Measure, "statistic">): StatisticDefinition => DEFINITIONS[statistic];

/** One number to find: `quantity[@n][.statistic]`. */
export interface Measure {
  /** The measure as typed, which keys it in the results. A range gives one measure for each n. */
  key: string;
  quantity: string;
  /** The n of `@n`, counting from 1. Absent in steady state. */
  index?: number;
  statistic: Statistic;
  /** The k of `pmf(k)`, the x of `tail(x)` or the q of `quantile(q)`. 0 for a mean or an sd. */
  argument: number;
}

export interface TransientMeasure extends Measure {
  index: number;
}

export const isTransient = (measure: Measure): measure is TransientMeasure => measure.index !== undefined;
export const isCapacity = (measure: Measure): boolean => measure.quantity === "capacity";
export const isSteady = (measure: Measure): boolean => !isTransient(measure) && !isCapacity(measure);

/** A measure as one would type it. */
export function formatMeasure(measure: Measure): string {
  const { quantity, index, statistic, argument } = measure;
  return `${quantity}${index === undefined ? "" : `@${index}`}.${statistic}${statisticOf(measure).argument ? `(${argument})` : ""}`;
}

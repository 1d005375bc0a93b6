// The types of what library users pass in. They catch mistakes of shape; the values are checked when a run starts.
import type { SlottedArrivals } from "./arrivals.js";
import type { ModelName } from "./models/index.js";
import type { Channel } from "./models/slotted.js";
import type { RunSettings } from "./point.js";

/** A number, or text such as "20/3". */
export type NumberInput = number | string;

/** A matrix of ml-matrix. */
export interface MatrixObject {
  to2DArray(): number[][];
}

/** A list, a typed array, MATLAB text or a file. */
export type VectorInput =
  NumberInput | ArrayLike<NumberInput> | MatrixObject | { file: string; variable?: string; sheet?: string };
export type MatrixInput = VectorInput | readonly ArrayLike<NumberInput>[];

/** Offers the names to an editor, and takes any text, since a literal kept in a variable widens to `string`. */
type Name<Known extends string> = Known | (string & {});

/** The `where` of a trace. */
type RowFilterInput = Record<string, NumberInput | boolean | readonly NumberInput[]>;

/** A section whose `type` says which keys it takes. A case may leave the type out. */
interface Typed<Type extends string> {
  type?: Name<Type>;
  [key: string]: MatrixInput | readonly MatrixInput[] | boolean | RowFilterInput | null | undefined;
}

export type ArrivalsInput = Typed<SlottedArrivals["type"]>;

type ClaimValue = NumberInput | boolean;

/** A formula in code. It gets the scenario's keys with their defaults, the n of `@n`, and the argument of `tail`, `pmf` or `quantile`. */
export type FormulaFunction = (scenario: FormulaScenario, variables: { n: number; x: number }) => number;
/** Keys differ from model to model, so any key passes as a number, a section or a list. */
export interface FormulaScenario {
  readonly [key: string]: number & FormulaScenario;
}
type FormulaInput = NumberInput | FormulaFunction;

export type ClaimInput =
  | ClaimValue
  | {
      value?: ClaimValue | null;
      formula?: FormulaInput | null;
      atLeast?: FormulaInput | null;
      atMost?: FormulaInput | null;
      /** A relative tolerance, such as "5%". */
      within?: NumberInput | null;
      tolerance?: NumberInput | null;
      erratum?: string | null;
    };

export interface ScenarioInput {
  /** A built-in model, or the path of a protocol file. It may be left to the cases or the sweep. */
  model?: Name<ModelName>;
  name?: string | number | null;
  arrivals?: ArrivalsInput;
  channel?: Partial<Record<keyof Channel, NumberInput | null>> | null;
  /** Each is `quantity[@n][.statistic]`. */
  measures?: string | readonly string[] | null;
  /** Lists of values or `{from, to, step}`, by dotted key. */
  sweep?: Record<string, object | null | undefined> | null;
  /** Partial scenarios, or a table with a case in each row. */
  cases?: readonly ScenarioInput[] | { file: string; columns?: Record<string, string | null>; sheet?: string };
  /** Names for formulas to use, each a number or a formula. The other forms are for a protocol's parameter of this name. */
  define?: Record<string, NumberInput | null> | NumberInput | boolean | readonly NumberInput[] | null;
  /** By measure, or `stable`. Give a value as text to keep its trailing zeros. */
  claims?: Record<string, ClaimInput | null | undefined> | null;
  run?: Partial<Record<keyof RunSettings, NumberInput | null>> | null;
  /** The model's other keys. */
  [key: string]: unknown;
}

import type { z } from "zod";
import type { ModelDefinition, Scenario } from "./definition.js";
import { KEY_LABELS, SLOTTED_UNITS } from "./fields.js";
import { bare } from "./loading/conform.js";
import { type Path, valueAt } from "./loading/paths.js";

/** The schema at a path. Where there is a choice of types, the data decide. */
export function schemaAt(wrapped: z.ZodType | undefined, data: unknown, path: Path): z.ZodType | undefined {
  const schema = wrapped && bare(wrapped);
  if (!schema || path.length === 0) return schema;
  const [step, ...rest] = path;
  if (schema.def.type === "union") {
    const { options } = schema as z.ZodUnion<z.ZodObject[]>;
    const chosen = options.find(({ shape }) => shape?.type.value === valueAt(data, "type"));
    return schemaAt(chosen, data, path);
  }
  const { element, shape = {} } = schema.def as { element?: z.ZodType; shape?: Record<string, z.ZodType> };
  const inner = Object.hasOwn(shape, step) ? shape[step] : element;
  return schemaAt(inner, valueAt(data, step), rest);
}

/** The unit of a number in a scenario, and its name for an axis, where its model gives them. */
export function describeKey(
  { keys, units }: Pick<ModelDefinition, "keys" | "units">,
  scenario: Scenario,
  path: Path,
): { name?: string; unit?: string } {
  const schema = schemaAt(keys, scenario, path);
  const label = schema && KEY_LABELS.get(schema);
  return label ? { name: label.name, unit: { ...SLOTTED_UNITS, ...units }[label.unit] } : {};
}

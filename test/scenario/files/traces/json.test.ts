import fc from "fast-check";
import { expect, test } from "vitest";
import { JsonCutter } from "../../../../scenario/files/traces/json-values.js";
import { refusal } from "../../support.js";
import { holds, read } from "./support.js";

test.for([
  ["[0.5, 2, 2.25]"],
  ["[\n  0.5,\n  2,\n  2.25\n]"],
  ['["08:00:00.5", "08:00:02", "08:00:02.25"]'],
  ["[[0.5, 60],\n[2, 60],\n[2.25, 90]]", { column: 1 }],
  ["[0.5, 60]\n[2, 60]\n[2.25, 90]", { column: 1 }],
  ['[["at", "size"], [0.5, 60], [2, 60], [2.25, 90]]', { column: "at" }],
  ['[{"t": 0.5}, {"size": 1, "t": 2}, {"t": "2.25"}]'],
  ['{"rx": [{"at": 0.5}]}\n{"rx": [{"at": 2}]}\n{"rx": [{"at": 2.25}]}', { column: "rx.0.at" }],
  [
    '{"a": {"at": 0.5}, "e": "up"}\n{"e": "boot"}\n{"a": {"at": 2}, "e": "up"}\n{"a": {"at": 2.25}, "e": "up"}',
    { column: "at", where: { e: "up" } },
  ],
  ['{"unit": "s", "at": [0.5, 2, 2.25], "size": [60, 60, 90]}', { column: "at" }],
  ['{"at": {"0": 0.5, "1": 2, "2": 2.25}}'],
  ['{"columns": ["at"], "index": [0, 1, 2], "data": [[0.5], [2], [2.25]]}'],
  ['{"tags": ["x"], "run": {"packets": [{"t": 0.5}, {"t": 2}, {"t": 2.25}]}}'],
  ['{"a": [1], "b": [0.5, 2, 2.25]}', { variable: "b" }],
  ['{"t": 1700000000000000005}\n{"t": 1700000000000000020}\n{"t": 1700000000000000022.5}', { slotLength: "10ns" }],
  ['// from the lab\n{"t": 0.5,}\n{"t": 2} // it\'s "late\n{"t": 2.25}'],
  ["[NaN, 0.5, 1.5, 0.25]", { holds: "gaps" }, [0, 0.5, 2, 2.25]],
])("%j with %j", async ([text, keys, values = [0.5, 2, 2.25]]) => {
  expect((await read(text, { slotLength: 1, ...keys })).values).toEqual(values);
});

test("a list longer than a line may be is read", async () => {
  expect(
    await read(JSON.stringify(Array(120_000).fill(1).map(String), undefined, 5).replaceAll("\n", "")),
  ).toMatchObject({ packets: 120_000, slots: 120_000 });
});

test.for([
  ['{"t": 1}\n{"t": 2', /t.csv:2: this JSON is truncated/],
  ["[1, 2,\n3", /truncated/],
  ['{"t": 1}\n{t: 2}', /t.csv:2: .*not valid JSON/],
  ['{"t": 1}\n{"t": "2}\n{"t": 3}', /t.csv:2: a quote opens/],
  ['{"t": 1}\n{"u": 2}\n{"t": 3}', /t.csv:2: this row has no time/],
  ['[{"t": 1}] [{"t": 2}]', /more follows the end/],
  ['{"a": [1], "b": [1, 2]}', /several lists.\nSet arrivals.variable to "a" or "b"/],
  ['{"a": 1, "b": 2}\n{"a": 2, "b": 3}', /ambiguous.*\nSet arrivals.column to "a" or "b".$/],
  ["[1, 3/2, 4]", /stray slash/],
  ["[]", /empty/],
])("%j is refused", async ([text, message]) => expect(await refusal(read(text, { slotLength: 1 }))).toMatch(message));

test("any values are found again, wherever the text is cut", () => {
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.integer(),
      fc.string(),
      fc.array(tie("value"), { maxLength: 3 }),
      fc.record({ k: tie("value") }, { noNullPrototype: true }),
    ),
  }));
  return holds(
    fc.tuple(fc.array(value), fc.boolean(), fc.nat(2), fc.nat()),
    async ([values, isList, indent, place]) => {
      const json = (one) => `${JSON.stringify(one, undefined, indent)}\n`;
      const text = isList ? json(values) : values.map(json).join("");
      const [cutter, at] = [new JsonCutter(isList), place % (text.length + 1)];
      const found = [...cutter.cut(text.slice(0, at)), ...cutter.cut(text.slice(at))];
      cutter.finish();
      expect(found.map((one) => one.value)).toEqual(values);
    },
    200,
  );
});

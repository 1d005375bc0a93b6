import { dirname, join } from "node:path";
import { expect, test, vi } from "vitest";
import { loadStudy } from "../../scenario/loading/load.js";
import { protocolModel } from "../../scenario/user-protocol.js";
import { poisson, refusal, saved } from "./support.js";

const description = {
  access: "free",
  parameters: {
    groups: { default: 2, min: 2, whole: true },
    eager: false,
    order: { default: "first", choices: ["first", "last"] },
    weights: [1, 2],
  },
  quantities: {
    depth: { meaning: "the stack's depth", values: "whole", per: "slot" },
    gap: { meaning: "time between splits" },
  },
};

function study(keys, describeProtocol = async (file) => protocolModel(file, description)) {
  const file = saved({ "s.json": JSON.stringify({ model: "./mine.ts", arrivals: poisson, ...keys }), "mine.ts": "" });
  return { folder: dirname(file), loaded: loadStudy([{ file }], { describeProtocol, set: ["eager=true"] }) };
}

test("a protocol's parameters are keys, and its file is described once", async () => {
  const describeProtocol = vi.fn(async (file) => protocolModel(file, description));
  const { folder, loaded } = study(
    { sweep: { groups: [2, 3] }, measures: ["depth@5", "depth.pmf(1)", "gap.sd"] },
    describeProtocol,
  );
  const { scenario, typed } = (await loaded).points[1];
  expect(scenario).toMatchObject({
    model: join(folder, "mine.ts"),
    groups: 3,
    eager: true,
    order: "first",
    weights: [1, 2],
  });
  expect(typed.model).toBe("./mine.ts");
  expect(describeProtocol).toHaveBeenCalledOnce();
});

test.for([
  [{ groups: 1 }, "1 is too small"],
  [{ groups: 2.5 }, "not an integer"],
  [{ order: "lats" }, 'Did you mean "last"'],
  [{ measures: ["gap@3"] }, "gap has no @n"],
  [{ model: "mien.ts" }, 'Did you mean "mine.ts"'],
])("%j is refused", async ([keys, cause]) => expect(await refusal(study(keys).loaded)).toContain(cause));

test.for([
  [{ access: "fre" }, 'Did you mean "free"'],
  [{ parameters: { Channel: 1 } }, "the name channel is taken"],
  [{ parameters: { sweep: 1 } }, "the name sweep is taken"],
  [{ parameters: { "a.b": 1 } }, "cannot be a name"],
  [{ parameters: { p: { default: 2, max: 1 } } }, "parameters.p.default: 2 is too large"],
  [{ parameters: { p: { min: 1 } } }, "the key default is missing"],
  [{ parameters: { p: { default: "a", choices: ["b"] } } }, "is not a known choice"],
  [{ quantities: { delay: { meaning: "mine" } } }, "the name delay is taken"],
  [{ quantities: { depth: { meaning: "d", per: "frame" } } }, "quantities.depth.per: "],
])("the description %j is refused", ([change, cause]) => {
  expect(() => protocolModel("mine.ts", { ...description, ...change })).toThrow(cause);
});

test("a parameter may have the name of a key that scenarios gained after the first release", async () => {
  const describeProtocol = async (file) =>
    protocolModel(file, { access: "free", parameters: { Define: 2, eager: false } });
  const keys = { sweep: { define: [3, 4] }, claims: { delay: { formula: "2 * Define" } } };
  const { points } = await study(keys, describeProtocol).loaded;
  expect(points.map(({ scenario, claims }) => [scenario.Define, claims.delay.value])).toEqual([
    [3, 6],
    [4, 8],
  ]);
});

import { expect, test } from "vitest";
import { list } from "../../cli/list.js";
import { MODELS } from "../../scenario/models/index.js";
import { load, saved } from "../scenario/support.js";

const loads = (scenario) => load(scenario).then(Boolean, () => false);
const [meanOn, meanOff] = [2, 2];

/** The mildest arrivals of each type. */
const ARRIVALS = {
  poisson: { rate: 0.1 },
  bernoulli: { rate: 0.1 },
  erlang: { phases: 2, rate: 0.1 },
  mmpp: { rates: [0.1], transitions: [[1]] },
  ipp: { rate: 0.1, meanOn, meanOff },
  bulk: { batches: [1], meanGap: 9 },
  ibp: { sources: 1, probability: 0.1, meanOn, meanOff },
  dbmap: { matrices: [[[0.9]], [[0.1]]] },
  trace: {},
};

test.for(MODELS.filter(({ keys }) => keys.shape.arrivals?.options))(
  "list offers just the arrivals that $name takes",
  async ({ name, example }) => {
    for (const [type, keys] of Object.entries({ ...ARRIVALS, trace: { file: saved({ "trace.csv": "0\n1\n" }) } })) {
      const isTaken = await loads({ model: name, ...example, arrivals: { type, ...keys } });
      expect(list(name).includes(`\n  ${type} `), type).toBe(isTaken);
    }
  },
);

test.for(MODELS.filter(({ keys }) => keys.shape.channel))(
  "list offers just the features of the channel that $name takes",
  async ({ name, example }) => {
    const [line] = list(name).match(/^ {2}channel .*/m);
    for (const [key, value] of Object.entries({ reception: 2, errorRate: 0.1, capture: 0.1 }))
      expect(line.includes(key), key).toBe(await loads({ model: name, ...example, channel: { [key]: value } }));
  },
);

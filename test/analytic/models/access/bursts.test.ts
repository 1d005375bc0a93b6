// The solvers for bursts against the rules themselves, played out over every choice that a few packets can make.
import { expect, test } from "vitest";
import { betaCells } from "../../../../analytic/numerics/beta.js";
import { exactValues } from "../../../support/exact.js";
import {
  add,
  burst,
  coin,
  combinations,
  expectExact,
  occurrences,
  playOut,
  saturated,
  statisticsOf,
  uniform,
} from "./support.js";

const picks = (packets, channels) => combinations(Array(packets).fill(uniform(channels)));
const singlesIn = (picked) => picked.filter((channel) => occurrences(picked, channel) === 1).length;

const truthsOf = (played, places) => ({
  ...statisticsOf("clearTime", played.clearTime, places),
  ...statisticsOf("delay", played.delay, places),
  transmissions: played.sent / played.delivered,
  loss: played.dropped / (played.dropped + played.delivered),
});

test.for([
  [4, 3, undefined],
  [5, 2, undefined],
  [5, 1, 2.39],
  [4, 4, 1.2],
])("framed-aloha with %i packets, a frame of %i and perCollision %s", async ([packets, frame, perCollision]) => {
  const played = playOut([packets, frame], ([left, channels]) =>
    picks(left, channels).map(([picked, p]) => {
      const delivered = singlesIn(picked);
      const next = perCollision ? Math.ceil(perCollision * (new Set(picked).size - delivered)) : channels;
      const isLast = delivered === left;
      return [isLast ? null : [left - delivered, next], p, { lasts: channels, sent: left, delivered, isLast }];
    }),
  );
  await expectExact(
    { model: "framed-aloha", arrivals: burst(packets), frame, perCollision },
    truthsOf(played, [0, 4, 9, 12, 40]),
  );
});

/** An interval's length, last success and successes, slot by slot, over every way to split. */
function treeBySlots(packets, split, skipsDoomed, slots) {
  const convolved = (a, b) => a.map((_, k) => b.slice(0, k + 1).reduce((sum, p, i) => sum + p * a[k - i], 0));
  const zero = () => new Array(slots).fill(0);
  const at = (slot) => zero().fill(1, slot, slot + 1);
  const known = [
    { length: at(1), last: zero(), successes: zero() },
    { length: at(1), last: at(1), successes: at(1) },
  ];
  for (let n = 2; n <= packets; n++) {
    const splits = new Map();
    for (const [joined, p] of combinations(Array(n).fill([...split.entries()]))) {
      add(splits, split.map((_, group) => occurrences(joined, group)).join(), p);
    }
    known[n] = { length: zero(), last: zero(), successes: zero() };
    const apart = { length: zero(), last: zero(), successes: zero() };
    const together = [];
    for (const [key, p] of splits) {
      const sizes = key.split(",").map(Number);
      if (sizes.includes(n)) {
        together.push([sizes.indexOf(n), p]);
        continue;
      }
      const addTo = (part, pmf) => {
        for (const [k, chance] of pmf.entries()) apart[part][k] += p * chance;
      };
      let before = at(1);
      for (const [group, size] of sizes.entries()) {
        addTo("successes", convolved(before, known[size].successes));
        if (group === sizes.findLastIndex(Boolean)) addTo("last", convolved(before, known[size].last));
        before = convolved(before, known[size].length);
      }
      addTo("length", before);
    }
    for (const [part, pmf] of Object.entries(known[n])) {
      for (let k = 0; k < slots; k++) {
        pmf[k] = apart[part][k];
        for (const [group, p] of together) {
          const skipped = Number(skipsDoomed && group === split.length - 1);
          pmf[k] += p * (pmf[k - (part === "length" ? split.length : group + 1) + skipped] ?? 0);
        }
      }
    }
  }
  return known[packets];
}

test.for([
  ["sta", 4, [0.3, 0.7]],
  ["mta", 4, [0.6, 0.4]],
  ["sta", 3, [0.2, 0.5, 0.3]],
  ["mta", 4, [0.2, 0.3, 0.1, 0.4]],
])("%s with %i packets and the split %j", async ([model, packets, split]) => {
  const { length, last, successes } = treeBySlots(packets, split, model === "mta", 170);
  const of = (name, pmf) => statisticsOf(name, new Map(pmf.entries()), [1, 7, 8, 10, 30]);
  const truths = { ...of("criLength", length), ...of("clearTime", last), ...of("delay", successes) };
  await expectExact({ model, arrivals: burst(packets), split }, { ...truths, contenders: packets });
  await expectExact({ model, arrivals: saturated(packets), split }, { throughput: packets / truths.criLength });
});

test("saturated trees have the lengths and costs that can be found by hand", async () => {
  await expectExact({ model: "sicta", arrivals: saturated(4) }, { criLength: 121 / 21, throughput: 84 / 121 });
  await expectExact(
    { model: "sicta", arrivals: saturated(2) },
    { "criLength.pmf(3)": 1 / 4, "criLength.sd": 2 ** 0.5 },
  );
  const two = { idle: 1 / 5, collision: 2 / 5, transmissions: 3, delay: 5 };
  await expectExact({ model: "sta", arrivals: saturated(2) }, two);
  await expectExact({ model: "mta", arrivals: saturated(2) }, { idle: 2 / 9, collision: 1 / 3, transmissions: 2.5 });
  await expectExact({ model: "mta", arrivals: saturated(1) }, { throughput: 1, idle: 0, age: 1, "delay.sd": 0 });
});

test("the distribution of a large tree has the mean that its moments give, within the stated errors", async () => {
  const scenario = { model: "mta", arrivals: burst(60), split: [0.4, 0.6] };
  const tails = Array.from({ length: 350 }, (_, k) => `clearTime.tail(${k})`);
  const values = await exactValues(scenario, tails);
  await expectExact(scenario, { clearTime: tails.reduce((sum, key) => sum + values[key], 0) }, 1e-11);
});

/** The numbers of packets that get through when these send, with their probabilities. */
const rachSlot = (senders, { preambles, grants = Number.POSITIVE_INFINITY }, detection = 1) =>
  picks(senders, preambles).flatMap(([picked, p]) =>
    combinations(Array(singlesIn(picked)).fill(coin(detection))).map(([seen, q]) => [
      Math.min(occurrences(seen, true), grants),
      p * q,
    ]),
  );

test.for([
  { preambles: 3, attempts: 4, wait: 2, grants: 1, ramping: true },
  { preambles: 2, attempts: 2 },
  { preambles: 3, grants: 2, ramping: true, wait: 1 },
  { preambles: 3, attempts: 5000 },
])("rach with four packets at time 0 and %j", async (keys) => {
  const { attempts, wait = 0, ramping } = keys;
  const played = playOut([4, 1], ([left, attempt]) =>
    rachSlot(left, keys, ramping ? 1 - Math.exp(-attempt) : 1).map(([delivered, p]) => {
      const dropped = attempt === attempts ? left - delivered : 0;
      const isLast = delivered + dropped === left;
      const event = { lasts: attempt === 1 ? 1 : wait + 1, sent: left, delivered, dropped, isLast };
      return [isLast ? null : [left - delivered, attempt + 1], p, event];
    }),
  );
  await expectExact({ model: "rach", arrivals: burst(4), ...keys }, truthsOf(played, [1, 2, 4, 7, 10]));
});

/** A packet is the number of slots until it is due, or −1 once it has sent. `waits` are those of a barred packet. */
function playBarred(firstDue, keys, waits) {
  const fates = (due) => {
    if (due !== 0) return [[Math.max(due - 1, -1), 1]];
    return [[-1, keys.barring], ...waits.map(([slots, p]) => [slots - 1, p * (1 - keys.barring)])];
  };
  return playOut("start", (state) =>
    (state === "start" ? combinations(firstDue) : [[state, 1]]).flatMap(([packets, start]) =>
      combinations(packets.map(fates)).flatMap(([after, p]) => {
        const sent = occurrences(after, -1);
        return rachSlot(sent, keys).map(([delivered, q]) => {
          const left = after.toSorted((a, b) => a - b).slice(delivered);
          return [left.length > 0 ? left : null, start * p * q, { sent, delivered, isLast: left.length === 0 }];
        });
      }),
    ),
  );
}

test("rach with barring at time 0", async () => {
  const keys = { preambles: 2, barring: 0.6, barringTime: 2.5, grants: 1 };
  // 1.75 to 3.25, rounded up.
  const waits = [2, 3, 4].map((slots) => [slots, slots === 3 ? 2 / 3 : 1 / 6]);
  const played = playBarred(Array(3).fill([[0, 1]]), keys, waits);
  await expectExact({ model: "rach", arrivals: burst(3), ...keys }, truthsOf(played, [3, 5, 20]));
});

test("rach with arrivals over two and a half slots", async () => {
  const keys = { preambles: 2, barring: 0.8 };
  // Beta(2, 1) has the distribution function x².
  const due = [0.16, 0.48, 0.36].map((p, i) => [i + 1, p]);
  const played = playBarred(Array(3).fill(due), keys, [[1, 1]]);
  const { delay, transmissions } = truthsOf(played, []);
  await expectExact(
    { model: "rach", arrivals: burst(3, 2.5, [2, 1]), ...keys },
    { ...statisticsOf("clearTime", played.clearTime, [2, 3, 6, 30]), transmissions, delay: delay - (2.5 * 2) / 3 },
  );
});

test.for([
  [0.5, 0.5, (x) => (2 / Math.PI) * Math.asin(Math.sqrt(x))],
  [0.01, 1, (x) => x ** 0.01],
  [1, 300, (x) => 1 - (1 - x) ** 300],
  [3, 4, (x) => x ** 3 * (20 - 45 * x + 36 * x * x - 10 * x ** 3)],
])("the cells of Beta(%f, %f) are those of its closed form", ([a, b, below]) => {
  const { cells, rounding } = betaCells(9.5, a, b);
  expect(rounding).toBeLessThan(1e-8);
  for (const [k, cell] of cells.entries()) {
    const truth = below(Math.min((k + 1) / 9.5, 1)) - below(k / 9.5);
    expect(Math.abs(cell - truth)).toBeLessThanOrEqual(rounding * truth + 2e-14);
  }
});

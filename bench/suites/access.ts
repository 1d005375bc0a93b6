import { runCommand, type Suite } from "../harness.js";

const LIVA = [0, 0.5, 0.28, 0, 0, 0, 0, 0.22];
const saturated = (stations: number): object => ({ type: "saturated", stations });

const dcf = (stations: number, maxWindow = 1024): object => ({
  ...{ model: "dcf", arrivals: saturated(stations), maxWindow },
  ...{ lengths: [50, 8982, 8713], measures: ["throughput"] },
});
const irsa = (arrivals: object, frame = 200): object => ({
  model: "irsa",
  arrivals,
  frame,
  replicas: LIVA,
  measures: ["throughput"],
});
const rach = (packets: number, slots = 2000): object => ({
  ...{ model: "rach", arrivals: { type: "burst", packets, slots }, measures: ["transmissions"] },
  ...{ attempts: 10, wait: 1, backoff: 5, grants: 15, ramping: true },
});

/** On one thread: the time to a precision, and how the cost of a fixed run grows. */
export const run: Suite = async function* () {
  const toOnePercent: [string, object][] = [
    ["dcf, 50 saturated stations", dcf(50)],
    ["irsa, frames of 200, 160 saturated stations", irsa(saturated(160))],
    ["irsa, frames of 200, Poisson at 0.8", irsa({ type: "poisson", rate: 0.8 })],
  ];
  for (const [name, scenario] of toOnePercent)
    yield {
      name: `${name}: throughput to 1%`,
      value: runCommand("simulate --threads 1", scenario).seconds,
      unit: "s",
      atMost: 5,
    };

  /** The difference between two runs leaves out their start and their warm-up. */
  const secondsFor = (slots: number, scenario: object): number => {
    const timed = (count: number): number => runCommand(`simulate --threads 1 --slots ${count}`, scenario).seconds;
    return timed(2 * slots) - timed(slots);
  };
  const burst = secondsFor(64 * 30_000, rach(30_000));
  yield { name: "rach, a burst of 30,000 devices", value: 64 / burst, unit: "plays/s", atLeast: 20 };
  // Ten times the devices over ten times the slots meet the same load, so they send ten times as often.
  const tenfold = 2 * secondsFor(32 * 300_000, rach(300_000, 20_000));
  yield { name: "time of a play, ten times the devices", value: tenfold / burst, unit: "times", atMost: 12 };
  const [few, many] = [50, 500].map((stations) => secondsFor(1e7, dcf(stations)));
  yield { name: "time of a slot of dcf, ten times the stations", value: many / few, unit: "times", atMost: 10 };
  const [narrow, wide] = [2 ** 6, 2 ** 16].map((window) =>
    secondsFor(2 ** 21 * window, { ...dcf(2, window), minWindow: window }),
  );
  yield { name: "time of a packet of dcf, 1,024 times the idle slots", value: wide / narrow, unit: "times", atMost: 2 };
};

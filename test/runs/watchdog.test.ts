import { beforeEach, expect, test, vi } from "vitest";
import { watch } from "../../runs/watchdog.js";
import { newPulse, PULSE } from "../../sim/user/pulse.js";

beforeEach(() => {
  vi.useFakeTimers();
  return () => {
    vi.useRealTimers();
    vi.restoreAllMocks();
  };
});

/** Watches a call for up to an hour, in which `everySecond` may move its pulse. Gives when and why it was stopped. */
function outcomeOf(limits, everySecond = (_pulse, _second) => {}) {
  const pulse = newPulse();
  pulse[PULSE.beats] = pulse[PULSE.replication] = 1;
  let stopped = "";
  const end = watch(pulse, limits, (why) => (stopped ||= `${why}`));
  let second = 0;
  for (; second < 3600 && !stopped; second++) {
    everySecond(pulse, second);
    vi.advanceTimersByTime(1000);
  }
  end();
  return stopped && `${second} s: ${stopped}`;
}

const slotEvery = (seconds) => (pulse, second) => (pulse[PULSE.slot] = 1 + Math.floor(second / seconds));

test("with no clock, a slot that never ends is a hang after half a minute, and slots of 25 s are not", () => {
  expect(outcomeOf({})).toMatch(/^3[01] s: .*hangs/);
  expect(outcomeOf({}, slotEvery(25))).toBe("");
});

test("a short time limit finds a hang sooner, and breaks off a slow protocol without blame", () => {
  const limits = { maxTime: 8, secondsAllowed: 2 };
  expect(outcomeOf(limits)).toMatch(/^[89] s: .*hangs/);
  expect(outcomeOf(limits, slotEvery(6))).toBe("7 s: time is up");
});

test("waiting for a thread, the compiler or the reader of standard error, is no hang, but printing forever is", () => {
  expect(outcomeOf({}, (pulse) => pulse.fill(0))).toBe("");
  expect(outcomeOf({}, (pulse) => (pulse[PULSE.excuse] = 1))).toBe("");
  expect(outcomeOf({}, (pulse, second) => (pulse[PULSE.excuse] = second % 2))).toMatch(/hangs/);
});

test("memory outside the heap is stopped before the system runs out", () => {
  vi.spyOn(process, "constrainedMemory").mockReturnValue(1e6);
  expect(outcomeOf({}, slotEvery(1))).toMatch(/^1 s: .*ran out of memory/);
});

test("a hang that fills the memory is reported with that", () => {
  let bytes = 0;
  vi.spyOn(process.memoryUsage, "rss").mockImplementation(() => (bytes += 1e7));
  expect(outcomeOf({ maxTime: 1 }, slotEvery(99))).toMatch(/hangs.* its memory grew by 0\.5 GB/);
});

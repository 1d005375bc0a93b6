import fc from "fast-check";
import { expect, test } from "vitest";
import { Random, streamState } from "../../../sim/random.js";
import { GroupStack, Packets } from "../../../sim/slotted/packets.js";
import { describeState, packetsHeldIn, revived } from "../../../sim/slotted/state.js";

const lineOf = (instants) => Object.assign(new Packets(), { items: Float64Array.from(instants), end: instants.length });
const contents = (line) => Array.from({ length: line.size }, (_, i) => line.arrivalOf(i));
const random = () => new Random(streamState("1", 0, "test"));

test("a line is first in, first out", () => {
  const [from, to] = [lineOf([1, 2, 3, 4, 5]), new Packets()];
  from.moveTo(to, 2);
  from.moveOneTo(to, 1);
  expect([contents(from), contents(to), from.countBefore(5)]).toEqual([[3, 5], [1, 2, 4], 1]);
});

test("no sequence of joins, splits and pops loses or copies a packet", () => {
  const chances = fc.constantFrom([0.5, 0.5], [0.3, 0.7], [0.2, 0.3, 0.5]);
  const actions = fc.array(
    fc.oneof(fc.integer({ min: 1, max: 50 }), chances, fc.constant("pop"), fc.constant("move")),
    { maxLength: 60 },
  );
  const property = fc.property(actions, (steps) => {
    const all = Array.from({ length: 3000 }, (_, i) => i);
    const [source, done, coins] = [lineOf(all), new Packets(), random()];
    let stack = new GroupStack();
    for (const step of steps) {
      if (typeof step === "number") source.moveTo(stack, step);
      else if (Array.isArray(step)) stack.split(step, coins);
      else if (step === "move") stack = revived(structuredClone(stack));
      else {
        stack.moveTo(done);
        stack.pop();
      }
    }
    expect(packetsHeldIn({ source, held: [stack, done] }).packets).toBe(all.length);
    do {
      stack.moveTo(done);
      stack.pop();
    } while (stack.open > 0);
    expect([...contents(done), ...contents(source)].sort((a, b) => a - b)).toEqual(all);
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

test("the first probability is that of the group that ends on top", () => {
  const stack = new GroupStack();
  lineOf([1, 2, 3]).moveTo(stack);
  stack.split([0, 1, 0], random());
  expect([describeState({ stack }), stack.highestLevel()]).toEqual(["stack=[0 3 0]", 1]);
});

test("misuse is refused in words", () => {
  const stack = new GroupStack();
  lineOf([1, 2]).moveTo(stack);
  expect(() => stack.pop()).toThrow("2 packets were lost");
  expect(() => stack.split([0.5, 0.6], random())).toThrow("sum to 1");
  expect(() => stack.moveTo(new Packets(), 3)).toThrow("cannot move 3 packets out of a line of 2");
  expect(() => stack.arrivalOf(2)).toThrow("no packet at position 2");
  expect(() => packetsHeldIn({ clock: new (class Clock {})() })).toThrow('"clock" holds an instance of Clock');
});

test("a cloned state keeps its lines, in maps and sets too, and a line held twice stays one line", () => {
  const line = lineOf([7]);
  const state = revived(structuredClone({ line, byName: new Map([["a", line]]), members: new Set([line]) }));
  expect(state.byName.get("a")).toBe(state.line);
  expect([state.members.has(state.line), state.line.arrivalOf(), packetsHeldIn(state).packets]).toEqual([true, 7, 1]);
});

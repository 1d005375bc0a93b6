import fc from "fast-check";
import { expect, test } from "vitest";
import { Agenda } from "../../../sim/slotted/agenda.js";
import { revived } from "../../../sim/slotted/state.js";

test("an agenda gives what a sorted list would, also after it has moved to another thread", () => {
  const step = fc.tuple(fc.constantFrom("add", "add", "due", "move"), fc.nat(30));
  fc.assert(
    fc.property(fc.array(step, { maxLength: 80, size: "max" }), (steps) => {
      let [agenda, list] = [new Agenda(), []];
      for (const [item, [verb, slot]] of steps.entries()) {
        if (verb === "move") agenda = revived(structuredClone(agenda));
        if (verb === "add") {
          agenda.add(slot, item);
          list = [...list, { slot, item }].sort((a, b) => a.slot - b.slot);
        }
        if (verb === "due") {
          expect(agenda.due(slot)).toEqual(list.filter((one) => one.slot <= slot).map((one) => one.item));
          list = list.filter((one) => one.slot > slot);
        }
        expect(agenda.next).toBe(list[0]?.slot ?? Infinity);
      }
    }),
    { seed: 1 },
  );
});

import { expect, test } from "vitest";
import { withFinding } from "../../runs/jobs/regime-findings.js";

test("a backlog that grows after an overload is a second regime only if a run from empty was calm", () => {
  const unsettled = { estimates: { delay: { value: null, effort: Infinity, note: "it had not settled" } } };
  const finding = { kind: "growing", how: "it still grows", estimates: unsettled.estimates };
  const given = (calm) => withFinding(unsettled, [{ key: "delay" }], { finding, calm });
  expect(given(undefined)).toEqual(unsettled);
  expect(given({ level: 3, until: 8192 }).note).toMatch(/^two regimes/);
});

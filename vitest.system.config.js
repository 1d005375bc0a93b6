import { defineConfig } from "vitest/config";

// These tests are slow, or need Chromium, Slurm, munge, Python and Octave, which .ci/run installs.
export default defineConfig({
  test: { include: ["test/system/*.system.ts"], testTimeout: 180_000, hookTimeout: 120_000, fileParallelism: false },
});

import { deflateSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { containerTable, isContainer } from "../../../scenario/files/containers/index.js";
import { sample, unlessRefused, withByteChanged } from "./support.js";

const tableOf = (bytes, part = {}) => [...containerTable(bytes, part).rows].map(({ cells }) => cells.join(" "));
const P = ["0.9 0.075 0.025", "0.15 0.8 0.05", "0.25 0.25 0.5"];
const S = ["0.9 0.1 0", "0 0.8 0.2", "0.5 0 0.5"];

test.for([
  ...["octave-v6.mat", "octave-v7.mat"].flatMap((file) => [
    [file, "P", P],
    [file, "S", S],
    [file, "singles", P],
    [file, "model", P],
    [file, "MODEL.p", P],
    [file, "cells{3}", ["0.2 0", "0.1 0.1"]],
    [file, "counts", ["2", "0", "0", "1"]],
    [file, "flags", ["0 1", "1 0"]],
    [file, "packets", ["time size", "0.5 60", "1.25 1500", "3 40"]],
  ]),
  ["octave-one.mat", undefined, P],
  ["scipy-all.mat", "S", S],
  ["numpy-P.npy", undefined, P],
  ["numpy-stored.npz", undefined, P],
  ...["P", "fortran", "big", "singles"].map((variable) => ["numpy-all.npz", variable, P]),
  ["numpy-all.npz", "half", ["0.5"]],
  ["numpy-all.npz", "nanoseconds", ["1706706300250000000", "1706706301000000001"]],
  ["numpy-all.npz", "gaps", ["0.750000001"]],
  [
    "numpy-all.npz",
    "packets",
    ["time event size", "2024-01-31T13:05:00.25 r 60", "2024-01-31T13:05:01.000000001 drop 1500"],
  ],
  ...["csr", "csc", "coo"].map((kind) => [`scipy-${kind}.npz`, undefined, S]),
])("%s holds %s", ([file, variable, rows]) => expect(tableOf(sample(file), { variable })).toEqual(rows));

test("a sheet's dates and times are written out", () => {
  expect(tableOf(sample("calc-book.xlsx"), { sheet: "log" })).toEqual([
    "seen clock",
    "2024-01-31T13:05:00.25 13:05:01",
  ]);
});

test.for([
  ["scipy-all.mat", {}, /several variables: "P", "S" and "pages"/],
  ["scipy-all.mat", { variable: "page" }, /no variable "page".\nDid you mean "pages"/],
  ["scipy-all.mat", { variable: "pages" }, /3 axes/],
  ["scipy-all.mat", { sheet: "P" }, /Write variable in place of sheet/],
  ["octave-v7.mat", { variable: "cells" }, /several arrays: "cells\{1\}", "cells\{2\}" and "cells\{3\}"/],
  ["octave-v7.mat", { variable: "waves" }, /"waves" is complex/],
  ["octave-v7.mat", { variable: "note" }, /"note" is text/],
  ["octave-v7.mat", { variable: "nothing" }, /"nothing" is empty/],
  ["octave-v4.mat", {}, /version 4.*\n.*-v7/],
  ["octave-binary.mat", {}, /Octave's binary format.*\n.*-v7/],
  ["numpy-all.npz", { variable: "objects" }, /Python objects/],
  ["numpy-all.npz", { variable: "waves" }, /type <c16/],
  ["numpy-P.npy", { variable: "P" }, /no variables/],
  ["calc-book.xlsx", {}, /several sheets: "Phases", "Rates" and "Log"/],
  ["calc-book.xlsx", { variable: "Log" }, /Write sheet in place of variable/],
])("%s with %j is refused", ([file, part, message]) => expect(() => tableOf(sample(file), part)).toThrow(message));

test("version 7.3 is told by its header, and text is no container", () => {
  const header = Buffer.from(`${"MATLAB 7.3 MAT-file, Platform: GLNXA64".padEnd(124)}\0\x02IM`, "latin1");
  expect(() => tableOf(header)).toThrow(/version 7.3.*\n.*-v7/);
  expect(["octave-all.txt", "r-wide.txt", "scipy-dense.mtx"].map(sample).some(isContainer)).toBe(false);
});

test("arrays saved one after another in a .npy file are not taken for the first", () => {
  expect(() => tableOf(Buffer.concat([sample("numpy-P.npy"), sample("numpy-P.npy")]))).toThrow(/numpy.savez/);
});

test("a big-endian .mat file gives back whole numbers, in whatever type they are stored", () => {
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer).swap32();
  const element = (type, data) =>
    data.length <= 4
      ? Buffer.concat([words(data.length * 65_536 + type), data], 8)
      : Buffer.concat([words(type, data.length), data], 8 + 8 * Math.ceil(data.length / 8));
  const storage = fc.constantFrom([1, 1], [3, 2], [5, 4]);
  const property = fc.property(
    fc.array(fc.integer({ min: -128, max: 127 }), { minLength: 1 }),
    storage,
    fc.boolean(),
    (values, [type, size], packs) => {
      const data = Buffer.alloc(size * values.length);
      for (const [i, value] of values.entries()) data.writeIntBE(value, size * i, size);
      const parts = [element(6, words(6, 0)), element(5, words(1, values.length)), element(1, Buffer.from("x"))];
      const array = element(14, Buffer.concat([...parts, element(type, data)]));
      const body = packs ? [words(15, deflateSync(array).length), deflateSync(array)] : [array];
      expect(tableOf(Buffer.concat([Buffer.from(`${" ".repeat(124)}\x01\0MI`), ...body]))).toEqual(values.map(String));
    },
  );
  fc.assert(property, { seed: 1 });
});

test("an archive that would unpack past the limit is refused", () => {
  const archive = sample("numpy-stored.npz");
  archive.writeUInt32LE(300_000_000, archive.lastIndexOf("PK\x01\x02") + 24);
  expect(() => tableOf(archive)).toThrow(/once unpacked, this exceeds the limit of 256,000,000 bytes/);
});

const FILES = [
  ["octave-v6.mat", { variable: "S" }, false],
  ["numpy-P.npy", {}, false],
  ["octave-one.mat", {}, true],
  ["numpy-stored.npz", {}, true],
  ["scipy-csr.npz", {}, true],
  ["calc-book.xlsx", { sheet: "Rates" }, true],
];

test.for(FILES)("%s is refused when cut, and never misread if it has checksums", ([file, part, hasChecksums]) => {
  const bytes = sample(file);
  const whole = tableOf(bytes, part);
  const isSound = (mayDiffer) => (changed) => {
    const rows = unlessRefused(() => tableOf(changed, part));
    if (rows && !mayDiffer) expect(rows).toEqual(whole);
  };
  const cut = fc.noBias(fc.nat(bytes.length - 1)).map((length) => bytes.subarray(0, length));
  fc.assert(fc.property(cut, isSound(false)), { seed: 1, numRuns: 50 });
  fc.assert(fc.property(withByteChanged(bytes), isSound(!hasChecksums)), { seed: 1, numRuns: 100 });
  expect(() => tableOf(bytes.subarray(0, bytes.length - 30), part)).toThrow(/truncated or damaged/);
});

// Captures in the forms that Wireshark's tools read but do not write on a little-endian machine. Times are in microseconds.
const START = 1_700_000_000n;

/** Fields as pairs of a size in bytes and a value. */
const packed = (isLittle, ...fields) =>
  Buffer.concat(
    fields.map(([size, value]) => {
      const digits = BigInt.asUintN(8 * size, BigInt(value)).toString(16);
      const bytes = Buffer.from(digits.padStart(2 * size, "0"), "hex");
      return isLittle ? bytes.reverse() : bytes;
    }),
  );
const words = (...values) => values.map((value) => [4, value]);

export function pcap(times, isLittle, isNano) {
  const header = packed(isLittle, [4, isNano ? 0xa1b23c4d : 0xa1b2c3d4], [2, 2], [2, 4], ...words(0, 0, 65_535, 1));
  const record = (time) => {
    const [seconds, fraction] = [START + BigInt(Math.floor(time / 1e6)), (time % 1e6) * (isNano ? 1000 : 1)];
    return packed(isLittle, ...words(seconds, fraction, 15, 60), [15, 0]);
  };
  return Buffer.concat([header, ...times.map(record)]);
}

/** The packets come from the interfaces in turn. Each clock has an if_tsresol and an if_tsoffset. */
export function pcapngSection(times, { isLittle, clocks }) {
  const block = (type, ...fields) => {
    const length = 12 + fields.reduce((sum, [size]) => sum + size, 0);
    return packed(isLittle, ...words(type, length), ...fields, [4, length]);
  };
  const option = (code, size, value) => [
    [2, code],
    [2, size],
    [size, value],
  ];
  const describe = ({ resolution, offset }) =>
    block(1, [2, 1], [2, 0], [4, 0], ...option(9, 1, resolution), [3, 0], ...option(14, 8, offset), [4, 0]);
  const packet = (time, i) => {
    const { resolution, offset } = clocks[i % clocks.length];
    const perSecond = resolution < 0x80 ? 10n ** BigInt(resolution) : 2n ** BigInt(resolution - 0x80);
    const ticks = (START - BigInt(offset)) * perSecond + (BigInt(time) * perSecond) / 1_000_000n;
    return block(6, ...words(i % clocks.length, ticks >> 32n, ticks, 15, 60), [16, 0]);
  };
  const [section, names] = [block(0x0a0d0d0a, [4, 0x1a2b3c4d], [2, 1], [2, 0], [8, -1]), block(4, [4, 0])];
  return Buffer.concat([section, ...clocks.map(describe), names, ...times.map(packet)]);
}

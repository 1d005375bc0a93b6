// The time, length and interface of each packet in a capture. The formats are those of the IETF drafts
// draft-ietf-opsawg-pcap and draft-ietf-opsawg-pcapng. What the packets hold is never looked at.
import { formatCount, refuse } from "../../errors.js";
import type { Row } from "../table.js";
import type { Bytes } from "./bytes.js";
import { type Request, type TraceTable, takeHead } from "./source.js";

/** By the magic number: the decimals of a timestamp, and the bytes before each packet. The last is tcpdump as Kuznetzov changed it. */
const PCAP_KINDS = new Map([
  [0xa1b2c3d4, { decimals: 6, recordHeader: 16 }],
  [0xa1b23c4d, { decimals: 9, recordHeader: 16 }],
  [0xa1b2cd34, { decimals: 6, recordHeader: 24 }],
]);
const BLOCKS = { section: 0x0a0d0d0a, interface: 1, obsoletePacket: 2, simplePacket: 3, packet: 6 };
const OPTIONS = { end: 0, timeResolution: 9, timeOffset: 14 };
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
const PCAP_HEADER = 24;
const USUAL_SNAP_LENGTH = 2 ** 18;
const LARGEST_RECORD = 2 ** 27;

/** A fault of the bytes. The caller knows how far the file was good. */
class Damage extends Error {}

interface Format {
  /** The bytes at the start of a record that tell its length. */
  readonly prefix: number;
  lengthAt(view: DataView, start: number): number;
  /** The cells of a record that is a packet. */
  read(view: DataView, start: number, length: number): string[] | undefined;
}

class Pcap implements Format {
  readonly prefix = 12;
  private file: { isLittle: boolean; decimals: number; recordHeader: number; longest: number } | undefined;

  lengthAt(view: DataView, start: number): number {
    if (!this.file) return PCAP_HEADER;
    const captured = view.getUint32(start + 8, this.file.isLittle);
    if (captured > this.file.longest) throw new Damage(`a packet claims to have ${formatCount(captured, "byte")}`);
    return this.file.recordHeader + captured;
  }

  read(view: DataView, start: number): string[] | undefined {
    if (!this.file) {
      const isLittle = !PCAP_KINDS.has(view.getUint32(start));
      const kind = PCAP_KINDS.get(view.getUint32(start, isLittle));
      if (!kind || view.getUint16(start + 4, isLittle) !== 2) throw new Damage("its version is not 2");
      const snapLength = view.getUint32(start + 16, isLittle);
      this.file = { ...kind, isLittle, longest: Math.min(LARGEST_RECORD, Math.max(USUAL_SNAP_LENGTH, snapLength)) };
      return undefined;
    }
    const { isLittle, decimals } = this.file;
    const fraction = String(view.getUint32(start + 4, isLittle)).padStart(decimals, "0");
    if (fraction.length > decimals) throw new Damage("the fraction of a timestamp is a second or more");
    return [`${view.getUint32(start, isLittle)}.${fraction}`, String(view.getUint32(start + 12, isLittle)), "0"];
  }
}

/** A time is (ticks × scale + offset) / 10^decimals seconds. A tick of 2^-n is 5^n / 10^n, so this is exact. */
interface InterfaceClock {
  scale: bigint;
  offset: bigint;
  decimals: number;
}

function secondsOf(ticks: bigint, { scale, offset, decimals }: InterfaceClock): string {
  const time = ticks * scale + offset;
  const digits = String(time < 0n ? -time : time).padStart(decimals + 1, "0");
  const point = digits.length - decimals;
  return `${time < 0n ? "-" : ""}${digits.slice(0, point)}.${digits.slice(point)}`;
}

class Pcapng implements Format {
  readonly prefix = 12;
  private isLittle = true;
  private clocks: InterfaceClock[] = [];

  lengthAt(view: DataView, start: number): number {
    if (view.getUint32(start) === BLOCKS.section) {
      this.isLittle = view.getUint32(start + 8) !== BYTE_ORDER_MAGIC;
      if (view.getUint32(start + 8, this.isLittle) !== BYTE_ORDER_MAGIC)
        throw new Damage("a section has no byte order");
    }
    const length = view.getUint32(start + 4, this.isLittle);
    if (length < this.prefix || length % 4 !== 0 || length > LARGEST_RECORD)
      throw new Damage(`a block claims to have ${formatCount(length, "byte")}`);
    return length;
  }

  read(view: DataView, start: number, length: number): string[] | undefined {
    const word = (at: number): number => view.getUint32(start + at, this.isLittle);
    const type = word(0);
    if (word(length - 4) !== length) throw new Damage("the two lengths of a block differ");
    if (type === BLOCKS.section) {
      if (length < 28 || view.getUint16(start + 12, this.isLittle) !== 1) throw new Damage("its version is not 1");
      this.clocks = [];
    }
    if (type === BLOCKS.interface) this.clocks.push(this.clockOf(view, start + 16, start + length - 4));
    if (type === BLOCKS.simplePacket)
      refuse("", "this capture has simple packet blocks, which hold no time", "Capture again, with timestamps.");
    if (type !== BLOCKS.packet && type !== BLOCKS.obsoletePacket) return undefined;
    if (length < 32 || word(20) > length - 32) throw new Damage("a packet is longer than its block");
    const port = type === BLOCKS.packet ? word(8) : view.getUint16(start + 8, this.isLittle);
    if (port >= this.clocks.length) throw new Damage(`a packet is from interface ${port}, which is not described`);
    const ticks = (BigInt(word(12)) << 32n) + BigInt(word(16));
    return [secondsOf(ticks, this.clocks[port]), String(word(24)), String(port)];
  }

  private clockOf(view: DataView, start: number, end: number): InterfaceClock {
    let [resolution, offset] = [6, 0n];
    for (let at = start; at + 4 <= end; ) {
      const [code, size] = [view.getUint16(at, this.isLittle), view.getUint16(at + 2, this.isLittle)];
      if (code === OPTIONS.end) break;
      const fits = code === OPTIONS.timeResolution ? size === 1 : code !== OPTIONS.timeOffset || size === 8;
      if (!fits || at + 4 + size > end) throw new Damage("an option of an interface has a wrong length");
      if (code === OPTIONS.timeResolution) resolution = view.getUint8(at + 4);
      if (code === OPTIONS.timeOffset) offset = view.getBigInt64(at + 4, this.isLittle);
      at += 4 + 4 * Math.ceil(size / 4);
    }
    const [isBinary, decimals] = [resolution >= 0x80, resolution & 0x7f];
    return { scale: isBinary ? 5n ** BigInt(decimals) : 1n, offset: offset * 10n ** BigInt(decimals), decimals };
  }
}

function formatOf(head: Buffer): Format | undefined {
  if (head.length < 4) return undefined;
  if (PCAP_KINDS.has(head.readUInt32BE()) || PCAP_KINDS.has(head.readUInt32LE())) return new Pcap();
  // Text with empty lines may start as a section does, but has no zero byte in the place of the block's length.
  return head.readUInt32BE() === BLOCKS.section && head.subarray(4, 8).includes(0) ? new Pcapng() : undefined;
}

export const isCapture = (head: Buffer): boolean => formatOf(head) !== undefined;

/** A row for each packet. Its line is its number, as Wireshark shows it. */
async function* packetRows({ head, pieces }: Bytes): AsyncGenerator<Row[]> {
  const format = formatOf(head) as Format;
  let held: Buffer[] = [];
  let [size, needed, packets] = [0, format.prefix, 0];
  const refuseRest = (state: string, cause = ""): never =>
    refuse(
      "",
      `this capture is ${state} after ${formatCount(packets, "packet")}${cause}`,
      `Copy it again${packets > 0 ? ", or keep the whole packets with: editcap FILE whole.pcapng" : ""}.`,
    );
  for await (const piece of pieces) {
    held.push(piece);
    size += piece.length;
    if (size < needed) continue;
    const buffer = Buffer.concat(held);
    const view = new DataView(buffer.buffer, buffer.byteOffset, size);
    const rows: Row[] = [];
    let start = 0;
    try {
      for (; ; start += needed) {
        needed = size - start < format.prefix ? format.prefix : format.lengthAt(view, start);
        if (size - start < needed) break;
        const cells = format.read(view, start, needed);
        if (cells) rows.push({ cells, line: ++packets });
      }
    } catch (error) {
      throw error instanceof Damage ? refuseRest("damaged", `: ${error.message}`) : error;
    }
    held = [buffer.subarray(start)];
    size -= start;
    yield rows;
  }
  if (size > 0) refuseRest("truncated");
}

export async function captureTable(bytes: Bytes, { isTimed, holds = "times" }: Request): Promise<TraceTable> {
  if (holds !== "times") refuse("arrivals.holds", `a capture holds times, not ${holds}`, "Remove this key.");
  if (!isTimed) refuse("", "a capture holds the times of packets", "Set arrivals.slotLength, such as 1ms.");
  const rest = packetRows(bytes);
  const head = await takeHead(rest);
  if (head.length === 0) refuse("", "this capture holds no packets", "Check the filter that it was made with.");
  const [header, units] = [["time", "length", "interface"], ["s"]].map((cells) => ({ cells, line: 0 }));
  return { header, units, head, rest, mark: ".", timeColumn: 0, origin: "a packet capture" };
}

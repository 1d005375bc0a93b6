// The members of a zip archive, such as an .xlsx workbook or an .npz file.
import zlib from "node:zlib";
import { fflate } from "../../libraries.js";
import { LIMITS } from "../../limits.js";
import { refuseUnpackedSize } from "./arrays.js";

/** An entry of the archive's directory starts with this mark. Its checksum and its name are so many bytes further on. */
const ENTRY = { mark: 0x02014b50, checksum: 16, name: 46 };

/** fflate does not check checksums, and a changed byte of a stored array would be read as another number. */
function matchesChecksum(archive: Buffer, name: string, content: Uint8Array): boolean {
  const checksum = zlib.crc32(content);
  return (["utf8", "latin1"] as const).some((encoding) => {
    let at = archive.lastIndexOf(name, undefined, encoding);
    for (; at >= ENTRY.name; at = archive.lastIndexOf(name, at - 1, encoding)) {
      const entry = at - ENTRY.name;
      if (archive.readUInt32LE(entry) === ENTRY.mark && archive.readUInt32LE(entry + ENTRY.checksum) === checksum)
        return true;
    }
    return false;
  });
}

/** Unpacks the members that are wanted, by name. */
export function unzip(archive: Buffer, isWanted: (name: string) => boolean, damaged: () => never): Map<string, Buffer> {
  let size = 0;
  const filter = ({ name, originalSize }: { name: string; originalSize: number }): boolean => {
    if (!isWanted(name)) return false;
    size += originalSize;
    return size <= LIMITS.fileBytes;
  };
  let members: [string, Uint8Array][];
  try {
    members = Object.entries(fflate().unzipSync(archive, { filter }));
  } catch {
    return damaged();
  }
  if (size > LIMITS.fileBytes) refuseUnpackedSize();
  if (!members.every(([name, content]) => matchesChecksum(archive, name, content))) damaged();
  return new Map(
    members.map(([name, { buffer, byteOffset, length }]) => [name, Buffer.from(buffer, byteOffset, length)]),
  );
}

import AdmZip from "adm-zip";
import { InputError } from "../../errors.js";
import { MAX_FILE_BYTES, orDamaged, tooLarge } from "./read-text.js";
import { tooMany } from "./sheet.js";

export interface Member {
  name: string;
  /** Unpacked, as the archive declares it. Unpacking stops there. */
  size: number;
  /** Unpacks it and checks its CRC. */
  read(): Buffer;
}

const MAX_MEMBERS = 2000;

export function unpackedSize(members: readonly Member[]): number {
  return members.reduce((total, { size }) => total + size, 0);
}

/** The files in a zip, none of them unpacked yet. Nothing is ever written to disk. */
export function listMembers(bytes: Buffer, where: string): Member[] {
  const zip = orDamaged(where, () => new AdmZip(bytes, { noSort: true }));
  if (zip.getEntryCount() > MAX_MEMBERS) throw tooMany(where, MAX_MEMBERS, "files in it");
  const entries = orDamaged(where, () => zip.getEntries()).filter((entry) => !entry.isDirectory);
  if (entries.some(({ header }) => header.encrypted)) {
    throw new InputError(`${where} needs a password. Unpack it, and name the file inside.`);
  }
  const members = entries.map((entry) => ({
    name: entry.entryName,
    size: Math.max(entry.header.size, entry.header.compressedSize),
    read: () => orDamaged(where, () => entry.getData()),
  }));
  if (unpackedSize(members) > MAX_FILE_BYTES) throw tooLarge(`${where}, unpacked,`);
  return members;
}

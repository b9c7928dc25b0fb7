// What the generators of R and Python start from in each replication.
import { createCipheriv } from "node:crypto";
import type { LanguageName } from "../environment.js";
import type { Request } from "./requests.js";

const AES_BLOCK = 16;
/**
 * R's generator gets its whole state, since set.seed takes 32 bits. Python gets 32 bytes for `rng`, 16 for `random`,
 * and of the last 16, 4 for `numpy.random`.
 */
const SEED_BYTES = { R: 4 * 626, Python: 64 };
/** The start of .Random.seed: Mersenne-Twister, Inversion and Rejection, with all of the state still to be used. */
const R_KINDS = Buffer.from(Int32Array.of(10403, 624).buffer).swap32();
const NUMPY_RANDOM_OFFSET = 48;

/** A one-to-one map of 32-bit numbers: for each word of the key, the finaliser of Appleby's MurmurHash3. */
function permuted(number: number, key: Buffer): number {
  for (let offset = 0; offset < key.length; offset += 4) {
    number ^= key.readInt32LE(offset);
    number = Math.imul(number ^ (number >>> 16), 0x85ebca6b);
    number = Math.imul(number ^ (number >>> 13), 0xc2b2ae35);
    number ^= number >>> 16;
  }
  return number;
}

/** The seeds of `count` replications are their stretch of a key's AES stream, which can be entered anywhere. */
export function seedsFor(
  language: LanguageName,
  key: Buffer = Buffer.alloc(AES_BLOCK),
  first: number = 0,
  count: number = 1,
): Pick<Request, "seeds" | "count"> {
  const size = SEED_BYTES[language];
  const stride = AES_BLOCK * Math.ceil(size / AES_BLOCK);
  const counter = Buffer.alloc(AES_BLOCK);
  counter.writeBigUInt64BE(BigInt((first * stride) / AES_BLOCK), 8);
  const stream = createCipheriv("aes-128-ctr", key, counter).update(Buffer.alloc(count * stride));
  const seeds = Array.from({ length: count }, (_, index) => stream.subarray(index * stride, index * stride + size));
  if (language === "R") for (const seed of seeds) seed.set(R_KINDS);
  // numpy.random.seed is quick only with 32 bits. Random ones would coincide in some replications of a large cell.
  else seeds.forEach((seed, index) => seed.writeInt32LE(permuted(first + index, key), NUMPY_RANDOM_OFFSET));
  return { count, seeds };
}

// Matrices live in the kernels' memory, on a stack that is cut back after each replication.
import { RunError } from "../errors.js";
import { growMemory, kernels } from "./kernels/instance.js";

const NUMBERS_PER_PAGE = 8192;
/** Just under 2 GiB, so that every address is a positive 32-bit integer. */
const MAX_NUMBERS = 32_767 * NUMBERS_PER_PAGE;

/** Growing the memory detaches every view of it, so this is the only view that is ever kept. */
export const heap = { numbers: new Float64Array(kernels.memory.buffer) };

const stack = { top: Math.ceil(kernels.firstFreeAddress() / 64) * 8, capacity: heap.numbers.length };

function grewTo(capacity: number): boolean {
  try {
    growMemory(Math.ceil((capacity - stack.capacity) / NUMBERS_PER_PAGE));
    return true;
  } catch {
    return false;
  }
}

function growTo(needed: number): void {
  if (!(needed <= MAX_NUMBERS)) {
    throw new RunError("The matrices of one replication need more than 2 GiB. Use smaller dimensions.");
  }
  const wanted = Math.min(MAX_NUMBERS, Math.max(needed, 2 * stack.capacity));
  if (!grewTo(wanted) && !grewTo(needed)) {
    throw new RunError(
      `There is no room for the ${Math.ceil(needed / 2 ** 17)} MiB of matrices that one replication needs. Use fewer --threads, or raise the limit on memory (ulimit -v).`,
    );
  }
  heap.numbers = new Float64Array(kernels.memory.buffer);
  stack.capacity = heap.numbers.length;
}

/** Reserves `count` numbers, uninitialised and aligned for vector loads. Returns the index of the first. */
export function allocate(count: number): number {
  // A large matrix starts a cache line, since the native kernels' loads are slower across two.
  const start = count < 1024 ? stack.top : (stack.top + 7) & ~7;
  const end = start + count + (count & 1);
  if (!(end <= stack.capacity)) growTo(end);
  stack.top = end;
  return start;
}

/** The memory from one mark to the next. What is made in it keeps a reference, to know when it has been freed. */
export interface Region {
  readonly start: number;
  freed: boolean;
}

const regions: Region[] = [{ start: -1, freed: false }];

/** Where `allocate` now reserves. */
export const current = { region: regions[0] };

function startRegion(): void {
  regions.push((current.region = { start: stack.top, freed: false }));
}

export function arenaMark(): number {
  if (current.region.start !== stack.top) startRegion();
  return stack.top;
}

/** Frees every matrix made since `mark` was taken. */
export function releaseTo(mark: number): void {
  stack.top = mark;
  while (regions[regions.length - 1].start >= mark) (regions.pop() as Region).freed = true;
  startRegion();
}

/** Runs `compute` and frees the matrices that it made, so its result must hold none of them. */
export function withScratch<Result>(compute: () => Result): Result {
  const mark = arenaMark();
  try {
    return compute();
  } finally {
    releaseTo(mark);
  }
}

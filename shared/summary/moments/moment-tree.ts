import { MOMENT_FIELDS, mergeLeaves, mergeMoments, setLeaf } from "./moments.js";

/** Replications `start` up to but not including `end`. */
export interface Range {
  start: number;
  end: number;
}

interface MomentNode {
  start: number;
  size: number;
  moments: Float64Array;
}

/** The replications of some ordered nodes, as the fewest ranges. */
export function rangesIn(nodes: readonly { start: number; size: number }[]): Range[] {
  const ranges: Range[] = [];
  for (const { start, size } of nodes) {
    const last = ranges.at(-1);
    if (last?.end === start) last.end += size;
    else ranges.push({ start, end: start + size });
  }
  return ranges;
}

function areSiblings(left: MomentNode, right: MomentNode): boolean {
  return left.size === right.size && left.start + left.size === right.start && (left.start & left.size) === 0;
}

/**
 * The finished subtrees of one binary tree over the replication index. Only siblings are ever merged, so every sum is
 * taken in the same order however the replications were cut into shards, and whenever those arrived.
 */
export class MomentTree {
  readonly nodes: MomentNode[] = [];
  private readonly spare: MomentNode[] = [];

  constructor(private readonly series: number) {}

  /** Adds a replication that comes after all those held. */
  append(replication: number, values: Float64Array): void {
    const { nodes, spare } = this;
    let node = nodes.length > 0 ? nodes[nodes.length - 1] : undefined;
    if (node?.size === 1 && node.start === replication - 1 && replication % 2 === 1) {
      nodes.pop();
      mergeLeaves(node.moments, values);
      node.size = 2;
    } else {
      node = spare.pop() ?? { start: 0, size: 0, moments: new Float64Array(this.series * MOMENT_FIELDS) };
      node.start = replication;
      node.size = 1;
      setLeaf(node.moments, values);
    }
    while (nodes.length > 0 && areSiblings(nodes[nodes.length - 1], node)) {
      const left = nodes.pop() as MomentNode;
      mergeMoments(left.moments, node.moments);
      left.size *= 2;
      spare.push(node);
      node = left;
    }
    nodes.push(node);
  }

  /** Takes over a subtree that overlaps none of those held. */
  insert(node: MomentNode): void {
    const { nodes } = this;
    let place = nodes.findLastIndex(({ start }) => start < node.start) + 1;
    nodes.splice(place, 0, node);
    for (;;) {
      if (place > 0 && areSiblings(nodes[place - 1], nodes[place])) place--;
      else if (!(place + 1 < nodes.length && areSiblings(nodes[place], nodes[place + 1]))) return;
      const [right] = nodes.splice(place + 1, 1);
      mergeMoments(nodes[place].moments, right.moments);
      nodes[place].size *= 2;
    }
  }

  total(): Float64Array {
    const total = new Float64Array(this.series * MOMENT_FIELDS);
    for (const { moments } of this.nodes) mergeMoments(total, moments);
    return total;
  }
}

import { CENTRE, centreOf, type Point, type PointSet, type SparsePoint } from '@simlode/core';
import { Arena, type Struct } from './arena.ts';
import { costOf, type Elimination, planElimination } from './elimination.ts';
import { Knots } from './knots.ts';
import type { SparseRows } from './sparse-rows.ts';

/** How many nodes a set of points may need for each of its own, and besides, before a dense matrix serves it better. */
const NODES_PER_POINT = 4;
const SPARE_NODES = 64;
/** Between knots closer than this the basis loses its digits. */
const CLOSEST_KNOTS = 1e-7;
/** About how often a fit visits each entry of the basis, outside the factorisation. */
const PASSES = 50;
const SEEN_PER_AXIS = 8;

/**
 * Whether a symmetry saves more than minimum degree does, on a grid with so many entries in its basis. With four entries
 * a node or fewer, nodes move two axes at most, and the tail is small anyway.
 */
export function gainsFromSymmetry(dimension: number, nodes: number, entries: number): boolean {
  return dimension >= 8 && nodes >= 2000 && entries > 4 * nodes;
}

/**
 * Some points and all their parents, as the nodes of a hierarchical basis, each numbered after its ancestors.
 * Node 0 is the root. Any other is its `prefix` node moved to one `knot` on a later axis.
 */
export class Hierarchy {
  readonly size: number;
  readonly prefix: Int32Array;
  readonly knot: Int32Array;
  /** The node of each point. */
  readonly nodeOf: Int32Array;
  /** A row for each node: those whose basis functions reach it, ending with itself. */
  readonly ancestors: SparseRows;
  readonly struct: Struct;
  private planned?: { readonly isKnown: Uint8Array; readonly elimination: Elimination };
  /** Where each knot and each node goes when every axis takes the place of the next; empty if one has nowhere to go. */
  private rotation?: Int32Array[];

  private constructor(
    readonly knots: Knots,
    readonly arena: Arena,
    [nodeOf, prefix, knot, starts, columns, ...extensions]: readonly Int32Array[],
  ) {
    this.size = prefix.length;
    this.prefix = prefix;
    this.knot = knot;
    this.nodeOf = nodeOf;
    this.ancestors = { starts, columns };
    this.struct = [knots.struct, prefix, knot, [starts, columns], extensions];
  }

  /**
   * Undefined when the points lack so many of their parents that they are no grid.
   *
   * @param sorts Number the nodes in the order in which a prediction reads them, and not in that of the points.
   */
  static of(points: PointSet, sorts = false): Hierarchy | undefined {
    const limit = NODES_PER_POINT * points.size + SPARE_NODES;
    const root = points.nodes ? centreOf(points.dimension) : middlemost(points);
    const moves = points.nodes ?? movesFrom(root, points, Math.log2(limit));
    if (!moves) return undefined;
    const inUse = Array.from(root, (coordinate) => new Set([coordinate]));
    const packed = pack(moves, inUse);
    const knots = new Knots(root, inUse);
    if (knots.hasCloser(CLOSEST_KNOTS)) return undefined;
    const arena = Arena.shared();
    const closure = arena.run<Int32Array[]>('close', [knots.struct], ...packed, limit, Number(sorts));
    return closure.length > 0 ? new Hierarchy(knots, arena, closure) : undefined;
  }

  /**
   * Whether the nodes, and these values by knot and by node, stay as they are when every axis takes the place of the
   * next, and there is enough to gain from that. A complete sparse grid with equal noise and like axes has this symmetry.
   */
  isSymmetric(byKnot: readonly ArrayLike<number>[], byNode: readonly ArrayLike<number>[]): boolean {
    const { dimension } = this.knots;
    if (!gainsFromSymmetry(dimension, this.size, this.ancestors.columns.length)) return false;
    this.rotation ??= this.arena.run<Int32Array[]>('rotate', [this.struct], dimension);
    const [nextKnot, nextNode] = this.rotation;
    if (!nextNode) return false;
    return byKnot.every((values) => keeps(nextKnot, values)) && byNode.every((values) => keeps(nextNode, values));
  }

  /** The order in which to eliminate the nodes whose values are not known. It is kept for the next call. */
  elimination(isKnown: Uint8Array, isSymmetric: boolean): Elimination {
    const { planned } = this;
    const isAlike = planned && Boolean(planned.elimination.orbitStarts) === isSymmetric;
    if (isAlike && Buffer.compare(planned.isKnown, isKnown) === 0) return planned.elimination;
    const elimination = planElimination(this.arena, this.struct, isKnown, isSymmetric ? this.rotation?.[1] : undefined);
    this.planned = { isKnown, elimination };
    return elimination;
  }

  /** The time of a fit with unequal noise at every node, in multiply-adds. */
  cost(): number {
    const elimination = this.elimination(new Uint8Array(this.size), false);
    return costOf(this.ancestors, elimination) + PASSES * this.ancestors.columns.length;
  }
}

function keeps(next: Int32Array, values: ArrayLike<number>): boolean {
  for (let from = 0; from < next.length; from++) if (values[next[from]] !== values[from]) return false;
  return true;
}

/** Lays the moves end to end, and notes their coordinates in `inUse`. */
function pack(moves: readonly SparsePoint[], inUse: readonly Set<number>[]): [Int32Array, Int32Array, Float64Array] {
  const starts = new Int32Array(moves.length + 1);
  const allAxes = new Int32Array(moves.reduce((total, { axes }) => total + axes.length, 0));
  const allCoordinates = new Float64Array(allAxes.length);
  // A set boxes each number that it is given, so those just seen are kept from it.
  const seen = new Float64Array((SEEN_PER_AXIS + 1) * inUse.length).fill(Number.NaN);
  let at = 0;
  moves.forEach(({ axes, coordinates }, point) => {
    for (let i = 0; i < axes.length; i++, at++) {
      allAxes[at] = axes[i];
      allCoordinates[at] = coordinates[i];
      const slot = Math.floor(SEEN_PER_AXIS * coordinates[i]) * inUse.length + axes[i];
      if (seen[slot] !== coordinates[i]) inUse[axes[i]].add(coordinates[i]);
      seen[slot] = coordinates[i];
    }
    starts[point + 1] = at;
  });
  return [starts, allAxes, allCoordinates];
}

/** On each axis, the coordinate nearest the centre. */
function middlemost(points: PointSet): Point {
  const root = new Float64Array(points.dimension).fill(Number.POSITIVE_INFINITY);
  for (let i = 0; i < points.size; i++) {
    const point = points.point(i);
    for (let axis = 0; axis < root.length; axis++) {
      if (Math.abs(point[axis] - CENTRE) < Math.abs(root[axis] - CENTRE)) root[axis] = point[axis];
    }
  }
  return root;
}

/** The coordinates in which each point differs from the root, unless one has more than `most` of them. */
function movesFrom(root: Point, points: PointSet, most: number): SparsePoint[] | undefined {
  const moves: SparsePoint[] = [];
  for (let i = 0; i < points.size; i++) {
    const point = points.point(i);
    const axes: number[] = [];
    for (let axis = 0; axis < root.length; axis++) if (point[axis] !== root[axis]) axes.push(axis);
    if (axes.length > most) return undefined;
    moves.push({ axes, coordinates: axes.map((axis) => point[axis]) });
  }
  return moves;
}

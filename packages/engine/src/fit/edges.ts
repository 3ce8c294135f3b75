import { clamp, type Rng, type Surrogate } from '@simlode/core';
import {
  addScaled,
  createRng,
  evenSample,
  mean,
  rowsOf,
  stackRows,
  sum,
  symmetricEigen,
  uniformPoint,
} from '@simlode/numerics';
import type { Encoding } from './encoding.ts';

const MOST_AXES = 64;
/** The lines on which the error is measured: in all, and for one axis. */
const LINES = 96;
const MOST_LINES = 16;
/** Each line has its two ends and this many short steps. */
const STEPS = 6;
/** A step is short beside the spacing of the design, and beside any range. */
const STEPS_PER_SPACING = 4;
const LONGEST_STEP = 0.05;
const PATHS = 200;

/** What the standardised error does on lines along one axis. */
export interface Edge {
  /** Of its path on the unit sphere, in radians. The faster the error changes along the axis, the longer. */
  readonly length: number;
  /** The mean of its highest value. */
  readonly peak: number;
  readonly levels: number;
  /** How many axes it stands for. */
  readonly count: number;
}

/** @param points How many the design has. */
export function measureEdges(surrogate: Surrogate, encoding: Encoding, points: number): Edge[] {
  const { cube } = encoding;
  const axes = evenSample([...cube.axes.keys()], MOST_AXES);
  const shortest = Math.min(LONGEST_STEP, points ** (-1 / cube.dimension) / STEPS_PER_SPACING);
  const rng = createRng(0, 'edges');
  return axes.map((axis) => {
    const { levels } = cube.axes[axis];
    const step = Math.max(shortest, 1 / levels);
    const lines = Array.from({ length: Math.min(MOST_LINES, Math.ceil(LINES / axes.length)) }, () => {
      const [base, offset] = [uniformPoint(cube.dimension, rng), rng.uniform()];
      const starts = Array.from({ length: STEPS }, (_, index) => ((1 - step) * (index + offset)) / STEPS);
      const places = [0, ...starts.flatMap((start) => [start, start + step]), 1];
      const line = places.map((place) => encoding.encode(cube.snap(base.with(axis, place))));
      return measureLine(correlationOf(surrogate.covariance?.(line) as Float64Array, line.length), rng);
    });
    const [turn, seen, peak] = (['turn', 'seen', 'peak'] as const).map((key) => mean(lines.map((line) => line[key])));
    const length = (turn * (1 - 1 / levels)) / step;
    // An error that turns more than the line's points show peaks between them.
    return { length, peak: peak * Math.max(1, length / seen || 1), levels, count: cube.dimension / axes.length };
  });
}

/** A point with no variance is related to no other. */
function correlationOf(covariance: Float64Array, size: number): Float64Array[] {
  const rows = rowsOf(covariance, size);
  return rows.map((row, i) =>
    row.map((entry, j) => (i === j ? 1 : clamp(entry / Math.sqrt(row[i] * rows[j][j]) || 0, -1, 1))),
  );
}

/** The mean angle of a short step, the angles from each point to the next in all, and the mean peak of posterior paths. */
function measureLine(correlation: readonly Float64Array[], rng: Rng): Record<'turn' | 'seen' | 'peak', number> {
  const size = correlation.length;
  const angles = correlation.slice(1).map((row, before) => Math.acos(row[before]));
  // Rounding can leave the matrix too indefinite for a Cholesky factor.
  const modes = symmetricEigen(stackRows(correlation), size);
  const paths = Array.from({ length: PATHS }, () => {
    const path = new Float64Array(size);
    for (const { value, vector } of modes) if (value > 0) addScaled(path, rng.normal(0, Math.sqrt(value)), vector);
    return path;
  });
  return {
    turn: mean(angles.filter((_, index) => index % 2 === 1)),
    seen: sum(angles),
    peak: mean(paths.map((path) => (Math.max(...path) - Math.min(...path)) / 2)),
  };
}

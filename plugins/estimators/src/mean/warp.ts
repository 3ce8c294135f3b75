import { mean, quantile } from '@simlode/numerics';

/** A search leaves this share of the best outputs unwarped, so that one lucky run cannot move the anchor far. */
const UNWARPED = 0.05;

/**
 * A shifted logarithm that draws in one tail of the outputs. It is the identity up to `anchor`, and `depth` beyond
 * that its slope has halved: a great depth changes nothing, and a small one takes the logarithm. Noise that is even
 * on the warped scale grows in proportion to the distance from anchor - depth.
 */
export class Warp {
  constructor(
    readonly anchor: number,
    /** The spread of the outputs: positive to draw in the upper tail, negative for the lower. */
    readonly unit: number,
    /** As a multiple of `unit`. */
    readonly depth: number,
  ) {}

  /** The warp of depth 1 for the longer tail of these outputs, or for the lower. None if they are all alike. */
  static for(outputs: Float64Array, lowerOnly: boolean): Warp | undefined {
    const [low, middle, high] = [0.1, 0.5, 0.9].map((share) => quantile(outputs, share));
    const side = !lowerOnly && high - middle > middle - low ? 1 : -1;
    const anchor = quantile(outputs, 0.5 - side * (0.5 - (lowerOnly ? UNWARPED : 0)));
    const distances = outputs.map((output) => Math.abs(output - anchor));
    const unit = quantile(distances, 0.75) || mean(distances);
    return unit > 0 ? new Warp(anchor, side * unit, 1) : undefined;
  }

  /** @param kept The logarithm goes on past the anchor, until this share of the way to its pole is left. */
  at(depth: number, kept = 1): Warp {
    return new Warp(this.anchor - (1 - kept) * depth * this.unit, this.unit, kept * depth);
  }

  /** Warped values are measured from the anchor, so that they keep their digits. */
  apply(output: number): number {
    const reach = this.depth * this.unit;
    const offset = output - this.anchor;
    return offset / reach > 0 ? reach * Math.log1p(offset / reach) : offset;
  }

  invert(warped: number): number {
    const reach = this.depth * this.unit;
    return this.anchor + (warped / reach > 0 ? reach * Math.expm1(Math.min(warped / reach, 300)) : warped);
  }

  slope(output: number): number {
    return 1 / (1 + Math.max(0, (output - this.anchor) / (this.depth * this.unit)));
  }

  /** The slope of the logarithm of 1 / `slope`, on the warped scale. */
  bend(output: number): number {
    return (output - this.anchor) / this.unit > 0 ? 1 / (this.depth * this.unit) : 0;
  }

  toString(): string {
    const pole = Number((this.anchor - this.depth * this.unit).toPrecision(3));
    if (this.unit < 0) return `-log(${pole} - y)`;
    return pole === 0 ? 'log(y)' : `log(y ${pole < 0 ? '+' : '-'} ${Math.abs(pole)})`;
  }
}

/** The warp of a fit that has none. */
export const IDENTITY = new Warp(0, 1, 1e150);

/**
 * For any warp, the logarithm of its slope at each output. A value that occurs more than once stands for the span
 * between its neighbours, or else the likelihood of counts and of plateaus would grow without end as the depth fell.
 */
export function logSlopesAt(outputs: Float64Array): (warp: Warp) => Float64Array {
  const sorted = outputs.toSorted();
  const spans = new Map<number, readonly [number, number]>();
  for (let first = 0, end = 1; first < sorted.length; first = end++) {
    while (sorted[end] === sorted[first]) end++;
    if (end - first > 1) spans.set(sorted[first], [sorted[first - 1] ?? sorted[first], sorted[end] ?? sorted[first]]);
  }
  return (warp) =>
    outputs.map((output) => {
      const [low, high] = spans.get(output) ?? [0, 0];
      return Math.log((high > low && (warp.apply(high) - warp.apply(low)) / (high - low)) || warp.slope(output));
    });
}

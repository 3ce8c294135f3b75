import { clamp } from '@simlode/core';

const RANGE = { least: 0.25, most: 1.8 };
const RATE = 0.3;
/** Steps settle where they leave the slope along them reversed by this share, since shrunken slopes are too small. */
const OVERSHOOT = 0.35;

/**
 * The multiple of the model's step to take. It falls while steps overshoot, as when the model misses a steep direction,
 * and rises while they stop short.
 */
export class Relaxation {
  factor = 1;
  private last?: { readonly step: Float64Array; readonly slope: number };

  /**
   * @param slopeAlong The slope that a new model has along an offset, where the last step ended.
   * @param isNearWall The model sees a wall as a mild fall, so its steps seem to stop short when they do not.
   */
  review(slopeAlong: (offset: Float64Array) => number, isNearWall: boolean): void {
    if (!this.last) return;
    const left = slopeAlong(this.last.step) / this.last.slope;
    const most = isNearWall ? 1 : RANGE.most;
    this.factor = clamp(this.factor * Math.exp(RATE * (clamp(left + OVERSHOOT, -1, 1) || 0)), RANGE.least, most);
  }

  record(step: Float64Array, slope: number): void {
    this.last = { step, slope };
  }
}

import type { Rng } from '@simlode/core';
import { createRng, mean, standardDeviation, uniformPoint } from '@simlode/numerics';
import { STANDARD_SURFACES } from './standard-surfaces.ts';
import { drawSurface, FAMILY_NAMES, type Surface } from './surfaces.ts';

const TEST_POINTS = 1000;

export const SURFACE_NAMES = [...Object.keys(STANDARD_SURFACES), ...FAMILY_NAMES];

/** A surface with or without its noise, and the points at which models of it are judged. */
export class Case {
  readonly surface: Surface;
  readonly points: number[][];
  readonly truth: number[];
  readonly spread: number;

  constructor(
    name: string,
    readonly isNoisy: boolean,
    readonly seed: number,
  ) {
    const surface = STANDARD_SURFACES[name] ?? drawSurface(name, createRng(seed, name));
    this.surface = surface;
    const rng = createRng(seed, 'test points');
    this.points = Array.from({ length: TEST_POINTS }, () => [...uniformPoint(surface.dimension, rng)]);
    this.truth = this.points.map(surface.truth);
    this.spread = standardDeviation(this.truth);
  }

  noiseAt(u: ArrayLike<number>): number {
    return this.isNoisy ? this.surface.noise(u) : 0;
  }

  run(u: ArrayLike<number>, rng: Rng): number {
    return this.surface.truth(u) + this.noiseAt(u) * rng.normal();
  }

  errorOf(predictions: readonly number[]): number {
    return Math.sqrt(mean(predictions.map((value, row) => (value - this.truth[row]) ** 2))) / this.spread;
  }
}

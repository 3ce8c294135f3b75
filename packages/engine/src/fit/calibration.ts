import type { Point, Prediction, Surrogate, Tuning } from '@simlode/core';
import { sum } from '@simlode/numerics';

/** The fitted variance counts as this many residuals that agree with it. */
const TRUST = 5;
/** The logarithm of the caution is this over the root of the number of coefficients, as a standard error would be. */
const CAUTION = 11;
/** Cross-validation would show variances that were too small nearly everywhere, so the typical one grows no more than this. */
const MOST_GROWTH = 3;
const NOISE_FREE_CAUTION = 2;
const FEWEST_COEFFICIENTS = 4;

/** How far a surrogate's own variances can be trusted. */
export interface Calibration {
  /** Cross-validated squared errors are this many times the variances. It is never below 1. */
  readonly factor: number;
  /** The prior variance could be this many times the fitted one, for all that noisy data can tell. */
  readonly caution: number;
}

/** A cross-validated error in units of its standard deviation, squared, and the model's share of its variance. */
export interface Score {
  readonly squared: number;
  readonly share: number;
}

/** @param growthAt How many times the typical variance grows under a caution. Left out when there is no noise. */
export function calibrate(scores: readonly Score[], growthAt?: (caution: number) => number): Calibration {
  // One step of Fisher scoring from a factor of 1.
  const excess = sum(scores.map(({ squared, share }) => share * (squared - 1)));
  const factor = Math.max(1, 1 + excess / (TRUST + sum(scores.map(({ share }) => share ** 2))));
  // The shares are the diagonal of the hat matrix, so they add up to the number of coefficients that the data determine.
  const coefficients = Math.max(sum(scores.map(({ share }) => share)), FEWEST_COEFFICIENTS);
  // Without noise a larger prior variance only scales the variances, so there is no need to solve again.
  if (!growthAt) return { factor: NOISE_FREE_CAUTION * factor, caution: 1 };
  const caution = Math.exp(CAUTION / Math.sqrt(coefficients));
  const growth = caution > MOST_GROWTH ? growthAt(caution) : 1;
  const power = growth > MOST_GROWTH ? Math.log(MOST_GROWTH) / Math.log(growth) : 1;
  return { factor, caution: caution ** power };
}

export function cautiousTuning({ tuning }: Surrogate, caution: number): Tuning {
  return { ...tuning, priorVariance: caution * Number(tuning.priorVariance) };
}

/**
 * A surrogate's mean, with its squared error as a more cautious model sees it. That one smooths less, so the gap between
 * their means is the bias that smoothing brings where the response is steep.
 */
export class Calibrated {
  readonly cautious: Surrogate;

  /** @param withTuning The same fit with other numbers. */
  constructor(
    private readonly surrogate: Surrogate,
    readonly calibration: Calibration,
    withTuning: (tuning: Tuning) => Surrogate,
  ) {
    const { caution } = calibration;
    this.cautious = caution === 1 ? surrogate : withTuning(cautiousTuning(surrogate, caution));
  }

  predict(points: readonly Point[]): Prediction[] {
    const own = this.surrogate.predict(points);
    const cautious = this.cautious === this.surrogate ? own : this.cautious.predict(points);
    return own.map(({ mean }, row) => ({
      mean,
      variance: this.calibration.factor * cautious[row].variance + (cautious[row].mean - mean) ** 2,
    }));
  }
}

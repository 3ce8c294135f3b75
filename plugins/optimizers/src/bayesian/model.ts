import { type Estimator, type Kernel, type Point, pointsOf, type Rng, type Surrogate } from '@simlode/core';
import {
  covarianceBlock,
  evenSample,
  mean,
  scaleInPlace,
  squaredDistances,
  stackRows,
  standardDeviation,
} from '@simlode/numerics';
import { type Marginals, peaksOf, ranked } from './candidates.ts';
import type { Frame } from './frame.ts';
import { pooled } from './pool.ts';
import { type Evidence, highest, type Success } from './runs.ts';

/** What is needed to fit a model in some frame. */
export interface Modeller {
  readonly estimator: Estimator;
  readonly kernel: Kernel;
  readonly compress: boolean;
  readonly isThrifty: boolean;
  readonly mostPoints: number;
  /** How many peaks of the mean to follow. */
  readonly peaks: number;
}

/** Hyperparameters are refined each time the data have grown by the first factor, and sought afresh by the second. */
const REFINE_GROWTH = { usual: 1.15, thrifty: 1.4 };
const RESTART_GROWTH = 2;
/** Of a thrifty search for hyperparameters, on a few points and on many. */
const ITERATIONS = 15;
const FEW_ITERATIONS = 8;
/** With more rows than this, a fresh search costs more than it finds. */
const MOST_TO_RESTART = 180;
/** In standard deviations: of a difference that the model is sure of, and of noise that a few runs see through. */
const SURE = 1.5;
const PLAIN = 3;
const MOST_FAILURES = 200;
const LEADERS = 8;

/** Each of two values has come more than once. */
function isTwoValued(runs: readonly Success[]): boolean {
  const values = runs.map(({ value }) => value).sort((a, b) => a - b);
  return new Set(values).size === 2 && values[0] === values[1] && values.at(-1) === values.at(-2);
}

/** The posterior of the runs in a frame, on the scale where it is Gaussian and in units of its own spread. */
export class Model {
  readonly noiseVariance: number;
  /** Distinct peaks of the mean, the highest first. */
  readonly peaks: readonly Point[];
  /** The tried points of highest mean, the highest first. */
  readonly leaders: readonly Point[];
  private readonly latent: Surrogate;
  private readonly centre: number;
  private readonly spread: number;
  private readonly failed: Float64Array;

  private constructor(
    readonly frame: Frame,
    readonly evidence: Evidence,
    readonly surrogate: Surrogate,
    /** The points of the fit, in the model's coordinates. */
    private readonly sites: Float64Array,
    /** How many runs there were when the hyperparameters were last refined, and last sought afresh. */
    private readonly tunedAt: { readonly refined: number; readonly restarted: number },
    { count, earlier }: { readonly count: number; readonly earlier: readonly Point[] },
    rng: Rng,
  ) {
    this.latent = surrogate.latent ?? surrogate;
    this.failed = stackRows(evidence.failures.slice(-MOST_FAILURES).map((point) => frame.encode(point)));
    const tried = evenSample(evidence.successes, 300)
      .concat(highest(evidence.successes) ?? [])
      .map(({ point }) => point);
    const fitted = tried.map((point) => this.latent.mean(frame.encode(point)));
    this.centre = mean(fitted);
    this.spread = Math.hypot(standardDeviation(fitted), Math.sqrt(this.latent.noiseVariance)) || 1;
    this.noiseVariance = this.latent.noiseVariance / this.spread / this.spread;
    this.leaders = ranked(tried, fitted).slice(0, LEADERS);
    const starts = earlier.filter((point) => frame.contains(point) && this.isSafe(point));
    const heights = [
      ...fitted.map((value) => (value - this.centre) / this.spread),
      ...starts.map((point) => this.mean(point)),
    ];
    this.peaks = peaksOf(this, [...tried, ...starts], heights, count, rng);
  }

  /** None until the results in the frame differ. It builds on `earlier`, and leaves that as it was. */
  static fit(
    modeller: Modeller,
    frame: Frame,
    all: Evidence,
    earlier: Model | undefined,
    rng: Rng,
    fewest = 3,
  ): Model | undefined {
    const { estimator, kernel, compress, mostPoints, isThrifty } = modeller;
    const successes = all.successes.filter(({ point }) => frame.contains(point));
    if (successes.length < fewest) return undefined;
    const encoded = successes.map((run): Success => ({ ...run, point: frame.encode(run.point) }));
    const samples = pooled(encoded, earlier?.surrogate.kernel ?? kernel, mostPoints, isTwoValued(all.successes));
    if (!(standardDeviation(samples.means) > 1e-120)) return undefined;
    const count = all.successes.length;
    const { refined = 0, restarted = 0 } = earlier?.tunedAt ?? {};
    const restarts = count >= RESTART_GROWTH * restarted || all.hasRareLosses !== earlier?.evidence.hasRareLosses;
    const refines =
      restarts || count >= REFINE_GROWTH[isThrifty ? 'thrifty' : 'usual'] * refined || frame !== earlier?.frame;
    const iterations = samples.points.size > 120 ? FEW_ITERATIONS : ITERATIONS;
    const fitFrom = (start: object): Surrogate =>
      estimator.fit(samples, {
        kernel,
        rng: rng.fork('fit'),
        guiding: true,
        compress: compress && !samples.noiseVariances,
        iterations: isThrifty ? iterations : undefined,
        ...start,
      });
    const tuning = earlier?.surrogate.tuning;
    let surrogate = fitFrom(refines ? { warmStart: tuning } : { tuning });
    // Ripples can pass for noise on a smooth surface, and a search that begins there stays there.
    const isWorthRestart = earlier && (!isThrifty || samples.points.size < MOST_TO_RESTART);
    const afresh = restarts && isWorthRestart ? fitFrom({}) : surrogate;
    if (!((afresh.logLikelihood ?? 0) < (surrogate.logLikelihood ?? 0))) surrogate = afresh;
    const evidence = { ...all, successes, failures: all.failures.filter((point) => frame.contains(point)) };
    const tunedAt = { refined: refines ? count : refined, restarted: restarts ? count : restarted };
    return new Model(
      frame,
      evidence,
      surrogate,
      stackRows(pointsOf(samples.points)),
      tunedAt,
      { count: modeller.peaks, earlier: earlier?.peaks ?? [] },
      rng,
    );
  }

  /** The logarithm of the factor by which the noise grows, one standard deviation below the peak. Even noise gives 0. */
  get bend(): number {
    const top = this.mean(this.peaks[0]) * this.spread + this.centre;
    const noise = Math.sqrt(this.latent.noiseVariance);
    const [high, middle, low] = [0, 1, 2].map(
      (steps) => this.surrogate.latent?.toOutput(top - steps * noise) ?? -steps,
    );
    return Math.max(0, Math.log((middle - low) / (high - middle)) || 0);
  }

  /** The mean in the output's own units. */
  output(point: Point): number {
    return this.surrogate.mean(this.frame.encode(point));
  }

  mean(point: Point): number {
    return (this.latent.mean(this.frame.encode(point)) - this.centre) / this.spread;
  }

  marginals(points: readonly Point[]): Marginals {
    return this.marginalsAt(points.map((point) => this.frame.encode(point)));
  }

  marginalsAt(encoded: readonly Point[]): Marginals {
    const [means, variances] = [new Float64Array(encoded.length), new Float64Array(encoded.length)];
    this.latent.predict(encoded).forEach(({ mean, variance }, i) => {
      means[i] = (mean - this.centre) / this.spread;
      variances[i] = variance / this.spread / this.spread;
    });
    return { means, variances };
  }

  /** For an estimator that gives no covariance, the prior's correlations with the posterior's variances. */
  covariance(points: readonly Point[]): Float64Array {
    const encoded = points.map((point) => this.frame.encode(point));
    const given = this.latent.covariance?.(encoded);
    if (given) return scaleInPlace(given, 1 / this.spread / this.spread);
    const [stacked, size] = [stackRows(encoded), points.length];
    const prior = covarianceBlock(this.latent.kernel, stacked, stacked, encoded[0].length);
    const ratios = this.marginalsAt(encoded).variances.map((variance, i) =>
      Math.sqrt(variance / (prior[i * (size + 1)] || 1)),
    );
    return prior.map((entry, at) => entry * ratios[at % size] * ratios[Math.floor(at / size)]);
  }

  /** The gradient of a score that has these rates in the mean and the variance, if the estimator has slopes. */
  get slope(): ((encoded: Point, inMean: number, inVariance: number) => Float64Array) | undefined {
    const slopes = this.latent.slopes?.bind(this.latent);
    return (
      slopes &&
      ((encoded, inMean, inVariance) => {
        const { mean, variance } = slopes(encoded);
        return mean.map((slope, i) => (inMean * slope + (inVariance * variance[i]) / this.spread) / this.spread);
      })
    );
  }

  /** It is sure that the point is worse than `first`, but by too little for a few fresh runs to show. */
  couldMislead(point: Point, first: Point): boolean {
    const [own, shared, , other] = this.covariance([point, first]);
    const shortfall = this.mean(first) - this.mean(point);
    return (
      shortfall > SURE * Math.sqrt(Math.max(0, own + other - 2 * shared)) &&
      shortfall < PLAIN * Math.sqrt(this.noiseVariance)
    );
  }

  /** The nearest-neighbour rule: a success is nearer than `margin` times the distance to any failure. */
  isSafe(point: Point, margin = 1): boolean {
    if (this.failed.length === 0) return true;
    const encoded = this.frame.encode(point);
    const ones = encoded.map(() => 1);
    const nearest = (others: Float64Array): number =>
      squaredDistances(encoded, others, encoded.length, ones).reduce((least, each) => Math.min(least, each));
    return nearest(this.sites) <= margin ** 2 * nearest(this.failed);
  }

  /** Whether the model holds the two points to be almost one. */
  areClose(a: Point, b: Point): boolean {
    const { kernel } = this.latent;
    const [first, second] = [a, b].map((point) => this.frame.encode(point));
    const own = kernel.covariance(first, first) + kernel.covariance(second, second);
    return own - 2 * kernel.covariance(first, second) <= 0.1 * own;
  }
}

import { type Acquisition, type Beliefs, type Point, type Rng, samePoint } from '@simlode/core';
import { addOuterProduct, argmax, rowOf, scaleInPlace, stackRows } from '@simlode/numerics';
import { type Guide, jointShortlist, pointwiseShortlist } from './candidates.ts';
import type { Frame } from './frame.ts';
import type { Model } from './model.ts';

export interface Chooser {
  readonly acquisition: Acquisition;
  readonly explorationRatio: number;
  readonly rng: Rng;
  /** Where the study stands now. */
  progress(): Pick<Beliefs, 'step' | 'runsLeft'>;
  pending(): readonly Point[];
  isPending(point: Point): boolean;
  /** A run there could tell nothing new. */
  isSettled(point: Point): boolean;
}

/** When a choice over-exploits, the variances are raised by this factor, up to so many times. */
const INFLATION = 4;
const MOST_INFLATIONS = 5;
/** How many points one shortlist gives, and how many pending and failed ones it allows for. */
const MOST_CHOSEN = 40;
const MOST_PENDING = 128;
const MOST_FAILURES = 32;

/** Updates the first `rows` of a covariance as if one of its points had been observed. No value is needed for that. */
function condition(covariance: Float64Array, size: number, index: number, noiseVariance: number, rows = size): void {
  const column = rowOf(covariance, index, size).slice(0, rows);
  const own = covariance[index * (size + 1)];
  if (!(own > 0)) return;
  const total = own * (1 + 1e-8) + noiseVariance;
  addOuterProduct(covariance, -1 / total, column, size);
  for (let i = 0; i < rows; i++) covariance[i * (size + 1)] = Math.max(0, covariance[i * (size + 1)]);
}

function covarianceGiven(known: readonly Point[], points: readonly Point[], model: Model): Float64Array {
  const size = points.length + known.length;
  const joint = model.covariance([...points, ...known]);
  for (let index = size - 1; index >= points.length; index--) condition(joint, size, index, model.noiseVariance, index);
  return stackRows(points.map((_, row) => rowOf(joint, row, size).subarray(0, points.length)));
}

/**
 * Picks the shortlist for a joint acquisition: about the logarithm of the expected improvement, but with a shortfall
 * forgiven as far as the noise hides it. Otherwise a noisy search would only ever see the neighbours of its peak.
 */
function promiseOver(best: number, noiseVariance: number): Guide {
  return ({ means, variances }) =>
    means.map((mean, i) => {
      const spread = Math.sqrt(variances[i]) + 1e-12;
      const z = Math.max(0, best - mean) / (spread + Math.sqrt(noiseVariance));
      return Math.log(spread) - z * (1.25 + 0.35 * z);
    });
}

/**
 * Points to run, one after another. Each pending, failed or chosen point is believed to return its posterior mean,
 * which leaves the means alone and shrinks the variances near it: Ginsbourger, Le Riche and Carraro's kriging believer.
 */
function* choices(model: Model, within: Frame, chooser: Chooser): Generator<Point, void> {
  const { acquisition, explorationRatio, rng } = chooser;
  const { noiseVariance, frame, evidence } = model;
  const pending = chooser
    .pending()
    .filter((point) => frame.contains(point))
    .slice(-MOST_PENDING);
  let best = Math.max(model.mean(model.leaders[0]), ...pending.map((point) => model.mean(point)));
  const shared = (): Omit<Beliefs, 'means' | 'variances'> => ({ ...chooser.progress(), best, noiseVariance, rng });
  const points = acquisition.joint
    ? jointShortlist(model, within, promiseOver(model.mean(model.peaks[0]), noiseVariance), rng)
    : pointwiseShortlist(model, within, (marginals) => acquisition.score({ ...marginals, ...shared() }), rng);
  const size = points.length;
  const means = Float64Array.from(points, (point) => model.mean(point));
  const covariance = covarianceGiven([...pending, ...evidence.failures.slice(-MOST_FAILURES)], points, model);
  const varianceAt = (index: number): number => covariance[index * (size + 1)];
  let open = [...points.keys()].filter(
    (i) => !chooser.isSettled(points[i]) && !pending.some((other) => samePoint(points[i], other)),
  );
  const choose = (inflation: number): number => {
    const scores = acquisition.score({
      ...shared(),
      means: means.slice(),
      variances: means.map((_, index) => inflation * varianceAt(index)),
      covariance: acquisition.joint ? scaleInPlace(covariance.slice(), inflation) : undefined,
    });
    return open[argmax(open.map((index) => scores[index]))];
  };
  for (let chosen = 0; chosen < MOST_CHOSEN && open.length > 0; chosen++) {
    let index = choose(1);
    for (
      let times = 1;
      times <= MOST_INFLATIONS && varianceAt(index) < explorationRatio ** 2 * noiseVariance;
      times++
    ) {
      index = choose(INFLATION ** times);
    }
    condition(covariance, size, index, noiseVariance);
    best = Math.max(best, means[index]);
    open = open.filter((other) => !samePoint(points[other], points[index]));
    yield points[index];
  }
}

/** The points that one model gives, made as they are asked for, so that an ask seldom costs a fit. */
export class Round {
  private points?: Generator<Point, void>;

  constructor(
    readonly model: Model,
    private readonly within: Frame,
    private readonly chooser: Chooser,
  ) {}

  /** None if even a new shortlist has nothing to offer. */
  next(): Point | undefined {
    const point = this.points?.next().value;
    if (point) return point;
    this.points = choices(this.model, this.within, this.chooser);
    return this.points.next().value || undefined;
  }
}

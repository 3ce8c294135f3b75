import type { Point, Rng } from '@simlode/core';
import { minimize } from '@simlode/numerics';
import type { Frame } from './frame.ts';

export interface Marginals {
  readonly means: Float64Array;
  readonly variances: Float64Array;
}

/** What the choice of candidates needs of a model. */
interface Landscape {
  readonly frame: Frame;
  readonly peaks: readonly Point[];
  readonly leaders: readonly Point[];
  readonly slope?: (encoded: Point, byMean: number, byVariance: number) => Float64Array;
  mean(point: Point): number;
  marginals(points: readonly Point[]): Marginals;
  marginalsAt(encoded: readonly Point[]): Marginals;
  isSafe(point: Point, margin?: number): boolean;
  areClose(a: Point, b: Point): boolean;
}

/** Scores points one by one; higher is better. */
export type Guide = (marginals: Marginals) => Float64Array;

const CANDIDATES = 240;
const SHORTLIST = 70;
const FAR_CLIMBS = 3;
/** A peak is no nearer to a failure than twice its distance from a success. */
const PEAK_MARGIN = 0.5;
/** In standard deviations. */
const CAUTION = 0.5;

export function ranked(points: readonly Point[], scores: ArrayLike<number>): Point[] {
  return [...points.keys()].sort((a, b) => scores[b] - scores[a] || a - b).map((index) => points[index]);
}

/** Distinct peaks of the mean, the highest first, climbed to from some points whose means are given. */
export function peaksOf(
  model: Landscape,
  points: readonly Point[],
  means: readonly number[],
  count: number,
  rng: Rng,
): Point[] {
  const spreadOut = (ordered: readonly Point[]): Point[] => {
    const chosen: Point[] = [];
    for (const point of ordered) {
      if (chosen.length < count && !chosen.some((other) => model.areClose(point, other))) chosen.push(point);
    }
    return chosen;
  };
  const peaks = spreadOut(ranked(points, means)).map((tried, rank) => {
    const start = model.frame.space.repair(tried);
    const ascended = rank === 0 ? ascend(model, start, ({ means }) => means) : start;
    const isBetter = model.isSafe(ascended, PEAK_MARGIN) && model.mean(ascended) > model.mean(start);
    return climb(model, isBetter ? ascended : start, rng);
  });
  return spreadOut(
    ranked(
      peaks,
      peaks.map((peak) => model.mean(peak)),
    ),
  );
}

/** The highest peak by a cautious bound, which keeps an answer from a far peak of the mean that no run has seen. */
export function surestPeak(model: Landscape): Point {
  const cautious: Guide = ({ means, variances }) => means.map((mean, i) => mean - CAUTION * Math.sqrt(variances[i]));
  const starts = [model.peaks[0], model.frame.space.repair(model.leaders[0])];
  const points = [
    ...starts,
    ...starts.map((start) => ascend(model, start, cautious)).filter((point) => model.isSafe(point, PEAK_MARGIN)),
  ];
  return ranked(points, cautious(model.marginals(points)))[0];
}

/** A nearby peak of the mean, by a random search that minds constraints, failures and discrete axes. */
function climb(model: Landscape, from: Point, rng: Rng): Point {
  let [best, height, step] = [from, model.mean(from), 0.02];
  for (let i = 0; i < 20 * Math.sqrt(from.length); i++) {
    const point = model.frame.near(best, step, rng);
    const value = model.frame.contains(point) ? model.mean(point) : height;
    const gains = value > height && model.isSafe(point, PEAK_MARGIN);
    step = Math.min(0.3, step * (gains ? 1.6 : 0.85));
    if (gains) [best, height] = [point, value];
  }
  return best;
}

/** A feasible point near a local maximum of the guide, by its gradient through the posterior's mean and variance. */
function ascend(model: Landscape, start: Point, guide: Guide): Point {
  const { frame, slope } = model;
  if (!slope) return start;
  let at: Marginals;
  const { point } = minimize({
    value(encoded) {
      at = model.marginalsAt([encoded]);
      return -guide(at)[0];
    },
    gradient(encoded) {
      const [mean, variance] = [at.means[0], at.variances[0]];
      const [meanStep, varianceStep] = [1e-5 * Math.sqrt(variance) + 1e-12, 1e-5 * variance + 1e-24];
      const [here, higher, wider] = guide({
        means: Float64Array.of(mean, mean + meanStep, mean),
        variances: Float64Array.of(variance, variance, variance + varianceStep),
      });
      return slope(encoded, (here - higher) / meanStep, (here - wider) / varianceStep);
    },
    start: frame.encode(start),
    lower: 0,
    upper: 1,
    firstStep: 0.02,
    tolerance: 1e-7,
    maxIterations: 15,
  });
  const found = frame.decode(point, start);
  return frame.contains(found) ? found : start;
}

const isOpen = (model: Landscape, point: Point): boolean => model.frame.contains(point) && model.isSafe(point);

function bestOpen(model: Landscape, guide: Guide, points: readonly Point[], count: number): Point[] {
  const open = points.filter((point) => isOpen(model, point));
  return ranked(open, guide(model.marginals(open))).slice(0, count);
}

/** The guide's best of points from all over `within` and at every scale about the centres. */
function drawn(model: Landscape, within: Frame, guide: Guide, centres: readonly Point[], rng: Rng): Point[] {
  const draws = Array.from({ length: CANDIDATES }, (_, index) => {
    if (index % 4 === 0) return within.sample(rng);
    return within.near(index % 4 === 1 ? centres[0] : rng.choice(centres), 0.5 * 0.004 ** (rng.uniform() ** 1.5), rng);
  });
  return bestOpen(model, guide, draws, SHORTLIST);
}

/** For a joint acquisition, which weighs what a run would tell of the peaks. */
export function jointShortlist(model: Landscape, within: Frame, guide: Guide, rng: Rng): Point[] {
  return [...model.peaks, ...drawn(model, within, guide, model.peaks, rng)];
}

/**
 * For a pointwise acquisition, which is the guide and is climbed. Among many axes the peaks drift along those that seem
 * idle, and runs about them all share the drift. So it starts from tried points, and from far ones that test those axes.
 */
export function pointwiseShortlist(model: Landscape, within: Frame, guide: Guide, rng: Rng): Point[] {
  const leaders = model.leaders.map((point) => model.frame.space.repair(point));
  const best = drawn(model, within, guide, leaders, rng);
  const far = Array.from({ length: CANDIDATES }, () => within.sample(rng));
  const starts = [leaders[0], ...best.slice(0, 1), ...bestOpen(model, guide, far, FAR_CLIMBS)];
  const climbed = starts.map((start) => ascend(model, start, guide)).filter((point) => isOpen(model, point));
  return [...leaders, ...climbed, ...best];
}

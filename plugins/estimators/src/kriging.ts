import { clamp, type FitRequest, InputError, type Samples, type Surrogate, type Tuning } from '@simlode/core';
import { checkMarkov, dot, mean, median, quantile, sum } from '@simlode/numerics';
import { Fit, type Fitted, type Kriging } from './fit.ts';
import { fitExcess } from './mean/excess.ts';
import { meanSurrogate } from './mean/surrogate.ts';
import { IDENTITY, logSlopesAt, Warp } from './mean/warp.ts';

/** In standard deviations of the noise. Beyond it, a result's weight falls as the fourth power of its distance. */
const OUTLIER = 2.5;
const MOST_OUTLIERS = 0.2;
const MOST_PASSES = 6;
/** The hyperparameters are sought again until the weights change by less than this on average. */
const SETTLED = 0.01;
const MOST_SEARCHES = 4;
/** Fewer points cannot choose a scale. */
const FEWEST_TO_WARP = 5;
/** Exact outputs can show that a logarithm suits them exactly, and then it still does beyond the last of them. */
const KEPT_OF_POLE = 0.02;

/** A Gaussian fit on the warped scale, with the samples that it was given and how far each row was discounted. */
interface Pass extends Fitted {
  readonly warp: Warp;
  readonly working: Samples;
  readonly inflations: Float64Array;
}

/**
 * Kriging of the mean of an output that need not be Gaussian, by iteratively reweighted fits on a warped scale.
 *
 * With known noise the warp is a link function, and the passes are Gauss-Newton steps on the working response of a
 * generalised linear model. With fitted noise they discount outliers, as a redescending M-estimator does. That finds
 * something like the median, so what the warp and the discounts set aside is fitted too, as the `Excess`.
 */
class MeanFit {
  private readonly logSlopes: (warp: Warp) => Float64Array;
  private latest?: { readonly tuning: Tuning; readonly pass: Pass };

  constructor(
    private readonly method: Kriging,
    private readonly samples: Samples,
    private readonly request: FitRequest,
    private readonly mayWarp: boolean,
  ) {
    this.logSlopes = logSlopesAt(samples.means);
  }

  surrogate(): Surrogate {
    const { means, replications, points, noiseVariances } = this.samples;
    const tuning = this.request.tuning ?? this.tune();
    const { surrogate, residuals, warp, working, inflations } = this.settled(tuning);
    if (warp === IDENTITY && inflations.every((inflation) => inflation === 1)) return surrogate;
    const { total } = residuals();
    const skew = oneSidedness(total, inflations);
    const additions = means.map((output, i) => {
      if (noiseVariances) return 0;
      const middle = warp.invert(working.means[i] - total[i]);
      const bend = (output - middle) * warp.slope(middle) - total[i];
      const discount = 1 - 1 / inflations[i];
      return bend * (1 - discount * (1 - skew)) + skew * discount * total[i];
    });
    const logJacobian = noiseVariances
      ? sum(working.means.map((value, i) => Math.log(warp.slope(warp.invert(value - total[i])))))
      : sum(this.logSlopes(warp));
    const result = meanSurrogate(surrogate, warp, fitExcess(points, additions, replications), points);
    return {
      ...result,
      logLikelihood: (surrogate.logLikelihood ?? Number.NaN) + logJacobian,
      noiseVariance: noiseVariances ? median(noiseVariances) : surrogate.noiseVariance / warp.slope(median(means)) ** 2,
      noiseAt: noiseVariances ? undefined : result.noiseAt,
    };
  }

  private tune(): Tuning {
    const { warmStart, guiding, compress = false } = this.request;
    const { means, noiseVariances } = this.samples;
    const family = this.mayWarp ? Warp.for(means, compress) : undefined;
    const isExact = !compress && !guiding && noiseVariances?.every((variance) => variance === 0);
    const kept = isExact ? KEPT_OF_POLE : 1;
    const warpAt = (depth: number): Warp => family?.at(depth, kept) ?? IDENTITY;
    const search = (from: Tuning | undefined, inflations: Float64Array): Tuning => {
      const depth = from?.warp ? warpOf(from).depth / kept : 1;
      const start = this.working(warpAt(depth), inflations);
      const warped =
        family &&
        ((to: number) => ({
          samples: this.working(warpAt(to), inflations),
          logSlopes: this.logSlopes(warpAt(to)),
        }));
      const found = new Fit(this.method, start, { ...this.request, warmStart: from }).tune(warped, depth);
      const warp = warpAt(found.depth ?? depth);
      return { ...found.tuning, ...(family && { warp: [warp.anchor, warp.unit, warp.depth] }) };
    };
    let inflations: Float64Array = means.map(() => 1);
    const earlier = warmStart && this.method.heavyTails ? this.settled(warmStart).inflations : inflations;
    // A warm start may come from samples on another scale, by which most of these would be outliers.
    if (quantile(earlier, 1 - 0.75 * MOST_OUTLIERS) === 1) inflations = earlier;
    let tuning = search(warmStart, inflations);
    if (family && (this.method.approximate || noiseVariances?.some((variance) => variance > 0))) {
      const linked = new Fit(this.method, this.settled(tuning).working, { ...this.request, warmStart: tuning });
      return { ...tuning, ...linked.tune().tuning };
    }
    for (let searches = 1; searches < MOST_SEARCHES; searches++) {
      const next = this.settled(tuning).inflations;
      if (mean(next.map((inflation, i) => Math.abs(1 / inflation - 1 / inflations[i]))) < SETTLED) break;
      inflations = next;
      tuning = search(tuning, inflations);
    }
    return tuning;
  }

  private working(warp: Warp, inflations: Float64Array, fitted?: Float64Array): Samples {
    const { means, replications, noiseVariances } = this.samples;
    const about = fitted?.map((value) => warp.invert(value)) ?? means;
    return {
      ...this.samples,
      means: warp === IDENTITY ? means : about.map((at, i) => warp.apply(at) + (means[i] - at) * warp.slope(at)),
      noiseVariances: noiseVariances?.map((variance, i) => variance * warp.slope(about[i]) ** 2),
      replications: replications.map((count, i) => count / inflations[i]),
    };
  }

  private settled(tuning: Tuning): Pass {
    if (this.latest?.tuning !== tuning) this.latest = { tuning, pass: this.reweighted(tuning) };
    return this.latest.pass;
  }

  private reweighted(tuning: Tuning): Pass {
    const warp = warpOf(tuning);
    const isLinked = warp !== IDENTITY && this.samples.noiseVariances?.some((variance) => variance > 0);
    let inflations = this.samples.means.map(() => 1);
    let working = this.working(warp, inflations);
    for (let passes = 1; ; passes++) {
      const pass = { ...new Fit(this.method, working, this.request).solve(tuning), warp, working, inflations };
      if (passes === MOST_PASSES || !(isLinked || this.method.heavyTails)) return pass;
      const { total, own } = pass.residuals();
      const squares = inflations.map((inflation, i) => inflation * own[i] ** 2);
      const bar = Math.max(OUTLIER ** 2, quantile(squares, 1 - MOST_OUTLIERS));
      // To a search, a good result that no bad one rivals is more likely a find than noise.
      const worst = squares.reduce((most, square, i) => (own[i] < 0 ? Math.max(most, square) : most), 0);
      const isFind = (i: number): boolean => this.request.guiding === true && squares[i] > 4 * worst;
      const next = squares.map((square, i) => (isFind(i) ? 1 : clamp((square / bar) ** 2, 1, 1e30)));
      if (!isLinked && next.every((inflation, i) => Math.abs(Math.log(inflation / inflations[i])) < 1)) return pass;
      inflations = next;
      working = this.working(
        warp,
        inflations,
        isLinked ? working.means.map((value, i) => value - total[i]) : undefined,
      );
    }
  }
}

/** 1 if the outliers fall on one side, and so are part of the mean; 0 if they fall on both about alike, and cancel. */
function oneSidedness(residuals: Float64Array, inflations: Float64Array): number {
  const surprises = residuals.map((residual, i) => Math.sqrt(Math.abs(residual)) * (1 - 1 / inflations[i]));
  return clamp((2 * Math.abs(dot(surprises, residuals.map(Math.sign)))) / (sum(surprises) || 1) - 0.8, 0, 1);
}

function warpOf({ warp }: Tuning): Warp {
  if (warp === undefined) return IDENTITY;
  if (Array.isArray(warp) && warp.length === 3 && warp[1] !== 0 && warp[2] > 0)
    return new Warp(warp[0], warp[1], warp[2]);
  throw new InputError('tuning.warp', 'does not suit this estimator. Fit the model again.');
}

export function krige(method: Kriging, given: Samples, request: FitRequest): Surrogate {
  if (request.kernel.markov) checkMarkov(request.kernel.markov, given.points.dimension);
  const { noiseVariance, priorVariance, trend, ridge, transform = request.compress ? 'auto' : 'none' } = method;
  const known = noiseVariance === undefined ? given.noiseVariances : given.means.map(() => noiseVariance);
  const samples = { ...given, noiseVariances: ridge && known?.some((noise) => noise > 0) ? undefined : known };
  // A prior variance, a penalty or a level that the user gave is on the output's own scale.
  const isFree =
    priorVariance === undefined && ridge?.lambda === undefined && (trend === 'constant' || trend === 'linear');
  const mayWarp = transform === 'auto' && request.compress !== false && isFree && given.points.size >= FEWEST_TO_WARP;
  if (mayWarp || method.heavyTails || request.tuning?.warp)
    return new MeanFit(method, samples, request, mayWarp).surrogate();
  const fit = new Fit(method, samples, request);
  return fit.solve(request.tuning ?? fit.tune().tuning).surrogate;
}

import { clamp, type Point } from '@simlode/core';
import { dot, mean, median, sum, variance } from '@simlode/numerics';
import { norm } from '../common/vectors.ts';
import { OUTER_SUM } from './contrasts.ts';
import type { LocalModel } from './model.ts';
import { type Block, type Group, probesIn, ringOf, valuesOf } from './probes.ts';
import { bend, gradientAt, type Quadratic } from './quadratic.ts';
import { heightOn, linear, type Scale } from './scale.ts';
import type { Region } from './step.ts';

/** What a generation showed, besides its model. */
export interface Signs {
  /** The model's quadratic, in its eigenvectors if the frame turns; and the one that the step was taken on. */
  readonly fitted: Quadratic;
  readonly stepped: Quadratic;
  /** Where the step began, and the step, whitened; and where it ended. */
  readonly from: Float64Array;
  readonly step: Float64Array;
  readonly target: Point;
  readonly recent: readonly Block[];
  /** The share of the outer probes that hit a wall. */
  readonly walls: number;
  readonly scale: Scale;
  readonly hasLosses: boolean;
  /** How much of a full adjustment the generation warrants, from 0 to 1. */
  readonly pace: number;
}

const MIN_WIDTH = 1e-10;
/** The least width along an integer axis, in cells. */
const MIN_CELLS = 0.3;
/** Of the logarithm of a width, in one generation. */
const MAX_GROWTH = 0.33;
/** A cost that sets the widths falls by a factor in each generation, and they must keep up. */
const COST_HASTE = 1.5;
export const BEARABLE_WALLS = 0.13;
/** The logarithm of the factor that lack of fit sets. */
const TRUST = { least: -0.6, first: 0.5, most: 2 };
/** An axis pressed against a bound narrows until its slope is this multiple of the usual curvature. */
const PRESSURE = 1.5;

/**
 * Sizes the trust region so that the whitened curvature is the same in all directions (Glasmachers and Krause, The
 * Hessian Estimation Evolution Strategy), and a few times the slopes and their error. Probes then lie at the scale of
 * the doubt about the peak. As in Lepski's method, they widen beyond that until lack of fit shows.
 */
export class Widths {
  private trust = TRUST.first;

  /** The widths when the first model was fitted. */
  private first?: Float64Array;

  constructor(private readonly region: Region) {}

  /** Returns the curvature that probes should meet. */
  adapt(model: LocalModel, signs: Signs): number {
    const { frame, layout, constants } = this.region;
    const { fitted, stepped, from, target, walls, pace } = signs;
    const { diagonal, errors } = model.quadratic;
    const widths = frame.widths();
    const position = layout.position(target);
    const pressures = frame
      .toSlope(gradientAt(stepped, from))
      .map((slope, j) =>
        Math.abs(position[j] - Number(slope > 0)) < 0.3 * widths[j] ? Math.abs(slope) * widths[j] : 0,
      );
    const usual = mean(diagonal.map((curvature, j) => Math.hypot(curvature, errors[j])));
    // Noise that grows with the cost hides more than wider probes show, once they have raised it by much.
    const most = signs.scale === linear ? Number.MAX_VALUE : (2 * constants.costRise) / diagonal.length / model.unit;
    const isBlocked = this.region.space.constrained || pressures.some(Boolean);
    const wanted = Math.min(most, this.wantedCurvature(model, signs, isBlocked));

    const sizeRate = constants.widthRate * (wanted === most ? COST_HASTE : 1);
    let growth = pace * clamp(sizeRate * Math.log(wanted / usual), -2 * MAX_GROWTH, MAX_GROWTH);
    // Where nothing is seen, the probes are too narrow by an unknown factor.
    if (model.significance < 2) growth = Math.max(growth, MAX_GROWTH * pace);
    const sharperThanCone = constants.zoom ? sharpness(signs, model, 1) - 1 : 0;
    if (sharperThanCone > 0) growth = Math.min(growth, -0.12 * Math.min(4, sharperThanCone));
    if (walls > 0) growth = Math.min(growth, 0.6 * (BEARABLE_WALLS - walls));
    const rate = pace * constants.shapeRate;
    const factorOf = (curvature: number, error: number): number =>
      Math.exp(growth + rate * clamp(Math.log(usual / Math.hypot(curvature, error)), -3, 1)) || 1;
    for (const { direction, curvature, error } of frame.turns ? fitted.modes : []) {
      const room = Math.max(1, constants.maxWidth / norm(frame.toOffset(direction)));
      frame.stretch(direction, Math.min(factorOf(curvature, error), room));
    }
    pressures.forEach((pressure, j) => {
      const relief = Math.max(1, pressure / (PRESSURE * Math.max(usual, wanted))) ** -rate || 1;
      frame.scales[j] *= (frame.turns ? 1 : factorOf(diagonal[j], errors[j])) * Math.max(0.6, relief);
    });
    this.first ??= widths;
    const { first } = this;
    // A risk shows its slope only over a long way, however finely the usual results could be probed.
    if (signs.hasLosses)
      frame.widths().forEach((width, j) => {
        frame.scales[j] *= Math.max(1, first[j] / 2 / width);
      });
    this.scale(1, target);
    return Math.max(usual, wanted);
  }

  /** Multiplies all widths, within their limits. Probes must reach an integer's neighbours, whose cells may differ. */
  scale(factor: number, target: Point): void {
    const { frame, layout, space, constants } = this.region;
    const widths = frame.widths();
    const [below, above] = [-2, 2].map((multiple) =>
      layout.position(space.repair(layout.moved(target, widths, multiple))),
    );
    layout.axes.forEach(({ kind, levels }, j) => {
      const isStuck = kind === 'integer' && below[j] === above[j] && widths[j] < constants.maxWidth / 2;
      const least = Math.max(MIN_WIDTH, MIN_CELLS / levels, isStuck ? 1.5 * widths[j] : 0);
      frame.scales[j] *= Math.max(Math.min(factor, Math.max(0.7, constants.maxWidth / widths[j])), least / widths[j]);
    });
  }

  private wantedCurvature(model: LocalModel, signs: Signs, isBlocked: boolean): number {
    const { stepped, from, step, recent, scale } = signs;
    const { frame, layout, constants } = this.region;
    // What the model misses can pass for noise, but hardly shows between runs of nearly the same point.
    const centres = valuesOf(recent.flatMap(({ centre }) => centre ?? [])).map(scale);
    const changes = centres.slice(1).map((value, i) => model.compress(value - centres[i]) ** 2 / 2);
    const scatter =
      changes.length > 1
        ? constants.replicateMultiple * Math.sqrt(mean(changes) * (1 + 2 / changes.length))
        : Number.MAX_VALUE;
    const skew = model.skew / model.slopeError;
    const lackOfFit = Math.max(
      skew,
      Math.sqrt(model.noiseVariance * model.next.variances[OUTER_SUM]) / (constants.fitTolerance * scatter),
      sharpness(signs, model, 2) / 2,
    );
    this.trust = clamp(
      this.trust - constants.lackOfFitRate * (clamp(Math.log(lackOfFit), -1, 2) || 0),
      TRUST.least,
      TRUST.most,
    );
    // The size of the slopes that matter, however many are null. One that presses on an edge says nothing of distance.
    const slopes = isBlocked ? bend(stepped, step) : gradientAt(stepped, from);
    const slope = Math.sqrt(sum(slopes.map((each) => each ** 4)) / (3 * dot(slopes, slopes))) || 0;
    // Other axes need not be probed much more finely than integers can be.
    const coarse = frame
      .widths()
      .map((width, j) => (width < (1.1 * MIN_CELLS) / layout.axes[j].levels ? model.quadratic.diagonal[j] : 0));
    return Math.hypot(
      constants.noiseMultiple *
        Math.exp(this.trust) *
        Math.min(model.noiseError, Math.max(model.noiseError / 10, scatter / Math.sqrt(model.runs))),
      constants.slopeMultiple * slope,
      0.1 * mean(coarse.map(Math.abs)),
    );
  }
}

/** The centre-point test: by how many standard errors the centres lie above a fall as this power of the radius. */
function sharpness({ recent, scale }: Signs, { compress }: LocalModel, power: number): number {
  const levelOf = (groups: readonly Group[]): number =>
    mean(probesIn(groups).flatMap((probe) => (probe.isHit === false ? compress(heightOn(scale, probe)) : [])));
  const excesses = recent.flatMap((block) => {
    const rings = [false, true].map((isOuter) => ringOf([block], isOuter));
    const [near, far] = rings.map((ring) => mean(ring.map(({ radius }) => radius ** power)));
    const share = near / far;
    const excess = (1 - share) * levelOf(block.groups.slice(0, 1)) - levelOf(rings[0]) + share * levelOf(rings[1]);
    return Number.isFinite(excess) ? excess : [];
  });
  return excesses.length < 4 ? 0 : mean(excesses) / Math.sqrt(variance(excesses) / excesses.length) || 0;
}

/** The factor to narrow by if all probes fall below their centres, and too evenly for the peak to be a width away. */
export function zoomFactor(blocks: readonly Block[], dimension: number): number {
  const drops = blocks.flatMap((block) =>
    block.groups
      .filter(({ radius }) => radius > 0)
      .map(({ probes }) => probes.map(({ value = Number.NaN }) => (block.centre?.value ?? Number.NaN) - value)),
  );
  const known = drops.flat().filter((drop) => !Number.isNaN(drop));
  if (known.length < 4 || known.some((drop) => drop <= 0)) return 1;
  const unevenness = median(drops.flatMap(([a, b]) => (Number.isFinite(a - b) ? Math.abs(a - b) / (a + b) : []))) || 0;
  const distance = unevenness * Math.sqrt(dimension);
  return distance < 0.5 ? Math.max(distance / 2, 0.05) : 1;
}

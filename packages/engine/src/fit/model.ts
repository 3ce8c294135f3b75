import {
  type Cube,
  type FitSummary,
  InputError,
  type Point,
  type Prediction,
  type Settings,
  type Surrogate,
  type Variables,
} from '@simlode/core';
import { validate } from '../config/validate.ts';
import { type BandOptions, Bands, type BandTerms, bandSchema, type Interval, intervalOf } from './band.ts';
import { writeModel } from './model-file.ts';
import type { ModelParts } from './model-parts.ts';

/** Settings are turned into points this many numbers at a time. */
const NUMBERS_PER_CHUNK = 2_000_000;

/** A fitted response surface. */
export interface Model<V extends Variables = Variables> {
  readonly variables: V;
  readonly summary: FitSummary;
  /** The expected output at each of the settings, and the variance of that estimate. */
  predict(points: readonly Settings<V>[]): Prediction[];
  /** Limits for the expected output that, by default, hold at all the settings at once. */
  band(points: readonly Settings<V>[], options?: BandOptions): Interval[];
  /** Which method `band` uses for the same arguments, and the numbers behind it. */
  bandTerms(points: readonly Settings<V>[], options?: BandOptions): BandTerms;
  /** Writes it, with the models of any further responses. */
  save(file: string): Promise<void>;
}

export class FittedModel implements Model {
  readonly variables: Variables;
  // Private to the language, so that logging a model does not show its matrices.
  readonly #parts: ModelParts;
  readonly #others: readonly FittedModel[];
  readonly #bands: Bands;

  constructor(parts: ModelParts, others: readonly ModelParts[] = []) {
    this.#parts = parts;
    this.#others = others.map((other) => new FittedModel(other));
    this.#bands = new Bands(parts);
    this.variables = parts.encoding.cube.variables;
  }

  get summary(): FitSummary {
    return this.#parts.summary();
  }

  /** This one, and then those of the further responses. */
  get all(): FittedModel[] {
    return [this, ...this.#others];
  }

  get responses(): Record<string, FittedModel> {
    return Object.fromEntries(this.all.map((model) => [model.parts.output, model]));
  }

  get parts(): ModelParts {
    return this.#parts;
  }

  get cube(): Cube {
    return this.#parts.encoding.cube;
  }

  predict(points: readonly Settings[]): Prediction[] {
    return this.predictEach(lengthOf(points), this.pointOf(points));
  }

  band(points: readonly Settings[], options: BandOptions = {}): Interval[] {
    return this.bandOf(points, this.bandTerms(points, options));
  }

  /** The uniform bound is proved for a Gaussian model, so it is taken on that scale and mapped back. */
  bandOf(points: readonly Settings[], terms: BandTerms, predictions?: readonly Prediction[]): Interval[] {
    const { latent } = this.#parts.surrogate;
    if (latent === undefined || terms.method !== 'uniform') {
      return (predictions ?? this.predict(points)).map((prediction) => intervalOf(prediction, terms));
    }
    return this.predictEach(points.length, this.pointOf(points), latent)
      .map((prediction) => intervalOf(prediction, terms))
      .map(({ lower, upper }) => ({ lower: latent.toOutput(lower), upper: latent.toOutput(upper) }));
  }

  bandTerms(points: readonly unknown[], options: BandOptions = {}): BandTerms {
    return this.#bands.terms(validate(bandSchema, options, ''), lengthOf(points));
  }

  async save(file: string): Promise<void> {
    writeModel(
      file,
      this.all.map(({ parts }) => parts),
    );
  }

  /** The mean alone at a point of the unit cube, which is cheaper than a prediction. */
  meanAt(point: Point): number {
    return this.#parts.surrogate.mean(this.#parts.encoding.encode(point));
  }

  /** Predictions at points of the unit cube, which are made as they are needed. */
  predictEach(
    count: number,
    pointAt: (index: number) => Point,
    predictor: Pick<Surrogate, 'predict'> = this.#parts.calibrated?.() ?? this.#parts.surrogate,
  ): Prediction[] {
    const { encoding } = this.#parts;
    const size = Math.ceil(NUMBERS_PER_CHUNK / encoding.dimension);
    return Array.from({ length: Math.ceil(count / size) }, (_, chunk) => {
      const length = Math.min(size, count - chunk * size);
      return predictor.predict(Array.from({ length }, (_, index) => encoding.encode(pointAt(chunk * size + index))));
    }).flat();
  }

  private pointOf(points: readonly Settings[]): (index: number) => Point {
    const { cube } = this;
    // Points share a buffer, since allocating one takes longer than reading a point.
    let room = new Float64Array(0);
    let used = 0;
    return (index) => {
      if (used === room.length) {
        const count = Math.min(points.length - index, Math.ceil(NUMBERS_PER_CHUNK / cube.dimension));
        room = new Float64Array(count * cube.dimension);
        used = 0;
      }
      used += cube.dimension;
      return cube.toPoint(points[index], `points[${index}]`, room.subarray(used - cube.dimension, used));
    };
  }
}

function lengthOf(points: unknown): number {
  if (Array.isArray(points)) return points.length;
  throw new InputError('points', 'must be a list of settings. Write [settings] for a single one.');
}

import { type BandMethod, InputError, type Point, type Prediction } from '@simlode/core';
import { evenSample, median, normalQuantile, standardDeviation, studentQuantile } from '@simlode/numerics';
import { z } from 'zod';
import { type Edge, measureEdges } from './edges.ts';
import type { ModelParts } from './model-parts.ts';
import { simultaneousMultiplier } from './simultaneous-band.ts';
import { type BoundInputs, narrowestBound, type UniformTerms } from './uniform-bound.ts';

export interface BandOptions {
  /** The probability that the band holds. The default is 0.95. */
  readonly level?: number;
  /**
   * By default `simultaneous` for a model that the data chose. For a given kernel it is `uniform` where that is
   * differentiable, and otherwise `finite-set`.
   */
  readonly method?: BandTerms['method'];
  /** The uniform bound's tau, on the unit cube. By default the one that makes the band narrowest. */
  readonly gridConstant?: number;
}

/** A band is the mean, plus and minus `multiplier` standard deviations and `margin`. `uniform` takes it on a transformed model's own scale. */
export interface BandTerms {
  /** `simultaneous` holds over the whole box in about `level` of fits. `finite-set` is Bonferroni's with heavier tails. */
  readonly method: BandMethod | 'simultaneous' | 'finite-set';
  readonly level: number;
  readonly multiplier: number;
  readonly margin: number;
  readonly uniform?: UniformTerms;
}

export interface Interval {
  readonly lower: number;
  readonly upper: number;
}

export const bandSchema = z.object({
  level: z.number().gt(0).lt(1).default(0.95),
  method: z.enum(['simultaneous', 'uniform', 'finite-set', 'bonferroni', 'pointwise']).optional(),
  gridConstant: z.number().positive().max(1).optional(),
});

/** A response is steeper in some places than one fitted scale allows, which gives its errors tails like Student's. */
const UNCHECKED_FREEDOM = 4;
const TYPICAL_POINTS = 32;
/** How far, as a share of the output's spread, rounding may move a prediction, even at a point that was run. */
export const DRIFT = 1e-5;

export function intervalOf({ mean, variance }: Prediction, { multiplier, margin }: BandTerms): Interval {
  const halfWidth = multiplier * Math.sqrt(variance) + margin;
  return { lower: mean - halfWidth, upper: mean + halfWidth };
}

/** The bands of one model. What they take from it is measured once, when first needed. */
export class Bands {
  private edges: readonly Edge[] | undefined;
  private inputs: BoundInputs | undefined;

  constructor(private readonly parts: ModelParts) {}

  /** @param points How many the band is asked for at. */
  terms({ level, method: asked, gridConstant }: z.output<typeof bandSchema>, points: number): BandTerms {
    const method = asked ?? this.defaultMethod(gridConstant);
    if (method === 'simultaneous') {
      const { encoding, moves, samples } = this.parts;
      const cautious = this.parts.calibrated?.().cautious ?? this.parts.surrogate;
      if (!cautious.covariance || !cautious.kernel.smoothness) throw needsSmoothKernel('the simultaneous band');
      this.edges ??= measureEdges(cautious, encoding, moves.length);
      const multiplier = simultaneousMultiplier(this.edges, level, this.parts.summary());
      return { method, level, multiplier, margin: DRIFT * (standardDeviation(samples.means) || 0) };
    }
    if (method === 'uniform') {
      const inputs = this.boundInputs();
      if (!inputs) throw needsSmoothKernel('the uniform bound');
      return { method, level, ...narrowestBound(level, inputs, gridConstant) };
    }
    const tail = (1 - level) / (2 * (method === 'pointwise' ? 1 : Math.max(points, 1)));
    const quantile = method === 'finite-set' ? studentQuantile(tail, UNCHECKED_FREEDOM) : normalQuantile(tail);
    return { method, level, multiplier: -quantile, margin: 0 };
  }

  /** A kernel that was given may not suit the response, which the room in the uniform bound forgives. */
  private defaultMethod(gridConstant: number | undefined): BandTerms['method'] {
    if (this.parts.calibrated && gridConstant === undefined) return 'simultaneous';
    return this.boundInputs() ? 'uniform' : 'finite-set';
  }

  private boundInputs(): BoundInputs | undefined {
    this.inputs ??= boundInputsOf(this.parts);
    return this.inputs;
  }
}

function needsSmoothKernel(band: string): InputError {
  const remedy = 'Use finite-set, which holds at all the points asked for.';
  return new InputError(
    'method',
    `${band} needs exact kriging with a differentiable kernel, such as matern. ${remedy}`,
  );
}

/** For a transformed output they are of the scale on which the model is Gaussian. */
function boundInputsOf({ surrogate: output, encoding, moves }: ModelParts): BoundInputs | undefined {
  const surrogate = output.latent ?? output;
  const smoothness = surrogate.kernel.smoothness?.();
  const conditioning = smoothness && surrogate.conditioning?.();
  if (!smoothness || !conditioning) return undefined;
  // Between the design's points, since at them the variance vanishes when there is no noise.
  const near = evenSample(moves, TYPICAL_POINTS).map((move) => encoding.toPoint(move));
  const between = (point: Point, index: number): Point =>
    encoding.encode(point.map((coordinate, axis) => 0.6 * coordinate + 0.4 * near[(index + 1) % near.length][axis]));
  const deviation = Math.sqrt(median(surrogate.predict(near.map(between)).map(({ variance }) => variance)));
  return { axes: encoding.cube.axes, priorScale: surrogate.priorScale, smoothness, conditioning, deviation };
}

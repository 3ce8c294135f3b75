import type { CubeAxis } from './cube.ts';
import type { Point } from './points.ts';
import type { Verdict } from './study.ts';

/** A rising map from outputs to numbers near [-1, 1], which can be modelled and drawn whatever their size. */
export interface OutputMap {
  readonly isLogarithmic: boolean;
  forward(output: number): number;
}

/** An observation beside its prediction by a model that had not seen it. */
export interface HeldOut {
  readonly observed: number;
  readonly predicted: number;
}

export interface RequirementModel {
  /** As the study wrote it. */
  readonly text: string;
  /** Left out when the statistic could not be modelled. */
  verdictsAt?(points: readonly Point[]): Verdict[];
  /** Empty when the statistic never varied. */
  readonly checks: readonly HeldOut[];
}

/** A model of a study's trials on its cube, for the report. Of several objectives it is of the first. */
export interface StudyModel<Scale extends OutputMap = OutputMap> {
  /** What it is, what it was fitted to and how it was checked, in whole sentences. */
  readonly description: string;
  readonly axes: readonly CubeAxis[];
  /** The axes that it depends on. */
  readonly modelled: readonly number[];
  /** Every output below has been mapped by this. */
  readonly scale: Scale;
  mean(point: Point): number;
  /** 95% intervals for `mean`, each at its own point. */
  band(points: readonly Point[]): { readonly lower: number; readonly upper: number }[];
  /** About how many operations one `mean` takes, which decides how often it is called. */
  readonly cost: number;
  /** The best settings, where the variables that a chart does not vary are held. */
  readonly anchor: Point;
  /** Where the trials that it read were run. */
  readonly points: readonly Point[];
  readonly checks: readonly HeldOut[];
  readonly requirements: readonly RequirementModel[];
  /** Left out when the study has no constraint that its journal can hold. */
  breaksConstraint?(point: Point): boolean;
}

/** Why there is no model, in a sentence. */
export interface NoModel {
  readonly reason: string;
}

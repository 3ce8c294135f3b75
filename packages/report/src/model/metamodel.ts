import {
  activating,
  type CubeAxis,
  coordinateOf,
  isActive,
  levelAt,
  orderAt,
  type Point,
  permutationsOf,
  type Rng,
  type StudyModel,
  setOrder,
  valueAt,
} from '@simlode/core';
import type { OutputScale } from '../chart/output-scale.ts';
import type { Breach } from '../chart/shade.ts';
import { type Span, spanOf } from '../chart/ticks.ts';

/** Data that span this share of a range stand for all of it. */
const NEARLY_WHOLE = 0.9;

/** A study's model as it is drawn. */
export interface Metamodel extends StudyModel<OutputScale> {
  /** For each axis, where the model is drawn and judged. */
  readonly region: readonly Span[];
}

/** For each axis, the part of it that the points cover. */
export function coveredRegion(axes: readonly CubeAxis[], points: readonly Point[]): Span[] {
  return axes.map(({ kind, levels, permutation }, axis) => {
    const active = points.filter((point) => isActive(axes, axis, point));
    const [low, high] = spanOf((active.length > 0 ? active : points).map((point) => point[axis]));
    const halfCell = 0.49 / levels;
    const span: Span = [Math.max(0, low - halfCell), Math.min(1, high + halfCell)];
    return kind === 'categorical' || permutation !== undefined || span[1] - span[0] >= NEARLY_WHOLE ? [0, 1] : span;
  });
}

/** The coordinate at this share of the region on one axis, rounded to a value that the variable can take. */
export function coordinateIn({ axes, region }: Metamodel, axis: number, share: number): number {
  const [low, high] = region[axis];
  const coordinate = low + share * (high - low);
  return axes[axis].integer ? coordinateOf(axes[axis], valueAt(axes[axis], coordinate)) : coordinate;
}

export function randomPoint(model: Metamodel, rng: Rng): Point {
  const point = model.anchor.slice();
  for (const axis of model.modelled) {
    // Rounded places would tie, and ties keep the listed order.
    const isPlace = model.axes[axis].permutation !== undefined;
    point[axis] = isPlace ? rng.uniform() : coordinateIn(model, axis, rng.uniform());
  }
  return point;
}

/** A copy with one axis moved. A choice that it depends on follows, and the other items of an order make room. */
export function moved({ axes }: Metamodel, from: Point, axis: number, coordinate: number): Point {
  const point = activating(axes, axis, from);
  const items =
    axes[axis].permutation === undefined ? undefined : permutationsOf(axes).find((each) => each.includes(axis));
  if (items === undefined) return point.fill(coordinate, axis, axis + 1);
  const item = items.indexOf(axis);
  const others = orderAt(items, point).filter((other) => other !== item);
  setOrder(items, point, others.toSpliced(levelAt(axes[axis], coordinate), 0, item));
  return point;
}

export function breachesAt(
  { requirements, breaksConstraint }: Metamodel,
  points: readonly Point[],
): (Breach | undefined)[] {
  const verdicts = requirements.map(({ verdictsAt }) => verdictsAt?.(points));
  return points.map((point, index) =>
    breaksConstraint?.(point)
      ? 'constraint'
      : (['broken', 'unsure'] as const).find((verdict) => verdicts.some((each) => each?.[index] === verdict)),
  );
}

/** The axis as a chart names its values: the places in an order count from 1. */
export function drawnAxis({ axes }: Metamodel, axis: number): CubeAxis {
  const { permutation, min, max } = axes[axis];
  return permutation === undefined ? axes[axis] : { ...axes[axis], min: min + 1, max: max + 1 };
}

/** At most `count` distinct coordinates across the region on one axis, ascending. */
export function stepsAlong(model: Metamodel, axis: number, count: number): number[] {
  return [...new Set(Array.from({ length: count }, (_, step) => coordinateIn(model, axis, step / (count - 1))))];
}

import {
  CENTRE,
  clamp,
  defineOptimizer,
  distinct,
  type Observation,
  type OptimizerContext,
  type Point,
  slot,
} from '@simlode/core';
import { dot, normalVector } from '@simlode/numerics';
import { z } from 'zod';
import { SubspaceSearch } from '../common/subspace.ts';
import { norm } from '../common/vectors.ts';
import { highest, isSuccess, type Success } from './runs.ts';

const options = z.object({
  dimensions: z.int().min(1).max(1000).default(10).describe('How many dimensions the random subspace has.'),
  radius: z
    .number()
    .positive()
    .max(1000)
    .default(1)
    .describe('How far the search reaches along each direction of the subspace, in half-widths of the box.'),
  optimizer: slot('optimizer').prefault('ei-plus').describe('What searches the subspace.'),
});

/** Searches a random subspace through the start, whose points are clipped to the box. */
class EmbeddedSearch extends SubspaceSearch {
  /** The best result off the subspace, which the inner search cannot be told. */
  private outsider?: Success;

  constructor({ dimensions, radius, optimizer }: z.output<typeof options>, context: OptimizerContext) {
    const { space } = context;
    const rng = context.rng.fork('embedding');
    // The rows of the embedding A are all of one length, so that every variable has the same reach.
    const rows = space.axes.map(() => {
      const row = normalVector(dimensions, rng);
      const length = norm(row);
      return row.map((entry) => (radius * entry) / length);
    });
    super(optimizer, { ...context, dimension: dimensions }, (embedded) => {
      const offset = embedded.map((coordinate) => coordinate - CENTRE);
      return space.repair(space.start.map((coordinate, axis) => clamp(coordinate + dot(rows[axis], offset), 0, 1)));
    });
  }

  override tell(observations: readonly Observation[]): void {
    const outsiders = observations.filter(isSuccess).filter((run) => !this.hasAsked(run));
    this.outsider = highest([...(this.outsider ? [this.outsider] : []), ...outsiders]);
    super.tell(observations);
  }

  override recommend(): Point[] {
    return distinct([...super.recommend().slice(0, 3), ...(this.outsider ? [this.outsider.point] : [])]);
  }
}

export const rembo = defineOptimizer({
  name: 'rembo',
  description: 'Bayesian optimization in a random subspace, for many variables of which few matter.',
  options,
  unsupported: ['categorical'],
  create: (given, context) =>
    given.dimensions < context.dimension
      ? new EmbeddedSearch(given, context)
      : context.use('optimizer', given.optimizer),
});

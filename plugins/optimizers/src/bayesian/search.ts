import {
  clamp,
  type Observation,
  type Optimizer,
  type OptimizerContext,
  type Point,
  type PointSet,
  type Proposal,
  samePoint,
} from '@simlode/core';
import { argmax, squaredDistances, stackRows } from '@simlode/numerics';
import { finalists } from '../common/finalists.ts';
import { Layout } from '../common/layout.ts';
import { type Chooser, Round } from './batch.ts';
import { surestPeak } from './candidates.ts';
import { type Frame, wholeSpace } from './frame.ts';
import { LocalSearch } from './local.ts';
import { Model, type Modeller } from './model.ts';
import type { BayesianOptions } from './options.ts';
import { highest, Runs } from './runs.ts';

const DESIGN_SHARE = 0.1;
/** The global model is fitted again when the runs have grown by this share, doubled for thrift and amid local steps. */
const GLOBAL_GROWTH = 0.04;
/** While there are local steps, the global ones have this share of the runs at first, and none at the end. */
const GLOBAL_SHARE = 0.4;
const KEPT_RUNS = 8000;
const PEAKS = 6;
const RUNS_A_SCENARIO = 8;
/** A new point is kept away from this many of the latest. */
const RECENT = 256;

/** A design, and then the points that an acquisition picks from a model of the whole space, or of its best part. */
export class BayesianSearch implements Optimizer {
  private readonly whole: Frame;
  private readonly modeller: Modeller;
  private readonly chooser: Chooser;
  private readonly design: PointSet;
  private readonly runs: Runs;
  private readonly local?: LocalSearch;
  private readonly pending = new Set<Proposal>();
  private asked = 0;
  private round?: Round;
  private fittedAt = 0;
  /** How many global steps are due. */
  private globalDebt = 0;
  private scenario?: { readonly id: number; readonly points: Point[] };

  constructor(
    options: BayesianOptions,
    private readonly context: OptimizerContext,
  ) {
    const { budget, rng, space, dimension } = context;
    const { compress, modelPoints, isThrifty = false } = options;
    const modellerIn = (axes: number, mostPoints = modelPoints, peaks = PEAKS): Modeller => ({
      estimator: context.use('estimator', options.estimator, { dimension: axes }),
      kernel: context.use('kernel', options.kernel, { dimension: axes }),
      compress,
      isThrifty,
      mostPoints,
      peaks,
    });
    this.whole = wholeSpace(space, true);
    this.modeller = modellerIn(this.whole.dimension);
    const unordered = space.axes.flatMap(({ kind }, axis) => (kind === 'categorical' ? axis : []));
    if (unordered.length > 0 && this.modeller.kernel.withUnordered) {
      const { kernel, ...rest } = modellerIn(dimension);
      this.modeller = { ...rest, kernel: kernel.withUnordered?.(unordered) ?? kernel };
      this.whole = wholeSpace(space, false);
    }
    const wanted = Math.min(Math.max(2 * this.whole.dimension + 4, DESIGN_SHARE * budget), budget / 3, modelPoints / 3);
    this.design = context.use('design', options.design).generate(Math.max(1, Math.ceil(wanted)), rng.fork('design'));
    this.runs = new Runs(compress, this.design.size + 1, Math.max(KEPT_RUNS, 2 * modelPoints), space);
    this.chooser = {
      acquisition: context.use('acquisition', options.acquisition),
      explorationRatio: options.explorationRatio,
      rng,
      progress: () => ({ step: this.asked + 1, runsLeft: budget - this.asked }),
      pending: () => [...this.pending].map(({ point }) => point),
      isPending: (point) => [...this.pending].some((proposal) => samePoint(proposal.point, point)),
      isSettled: (point) => this.runs.isExact && this.runs.at(point).length > 0,
    };
    const layout = new Layout(space.axes);
    if (!options.local || layout.axes.length === 0) return;
    const modeller = modellerIn(layout.axes.length, modelPoints / 2, 1);
    this.local = new LocalSearch(context, layout, modeller, this.runs, this.chooser);
  }

  ask(count: number): Proposal[] {
    return Array.from({ length: count }, () => {
      const point = this.designLeft() > 0 ? this.nextOfDesign() : (this.localStep() ?? this.globalStep());
      const proposal = { point, scenario: this.scenarioFor(point) };
      this.pending.add(proposal);
      this.asked++;
      return proposal;
    });
  }

  tell(observations: readonly Observation[]): void {
    for (const observation of observations) {
      if (observation.proposal) this.pending.delete(observation.proposal);
      this.runs.add(observation);
      this.local?.tell(observation);
    }
  }

  /** The best run rests on no model, and so insures against a bad one. With rare losses it was only spared. */
  recommend(): Point[] {
    const rng = this.context.rng.fork('answer');
    const evidence = this.runs.evidence();
    const best = highest(evidence.successes);
    if (!best) return [];
    const luckiest = best.point;
    // A pointwise acquisition runs where the last length scales are most wrong, so its answer must not rest on them.
    const earlier = this.chooser.acquisition.joint ? this.round?.model : undefined;
    const global = Model.fit(this.modeller, this.whole, evidence, earlier, rng);
    const local = this.local?.belief(evidence, global, rng);
    const elsewhere = global?.peaks.with(0, surestPeak(global)).filter((peak) => !local?.frame.contains(peak)) ?? [];
    const [first = luckiest, ...others] = [...(local?.peaks ?? []), ...elsewhere];
    const isBlind = global !== undefined && this.runs.dwarfs((local ?? global).output(first));
    if (this.runs.isExact || isBlind) return finalists([luckiest, first]);
    if (evidence.hasRareLosses) return [first];
    const isFair = (point: Point): boolean =>
      !(local?.frame.contains(point) ? local : global)?.couldMislead(point, first);
    return finalists([first, ...[...(this.runs.isCommon(best) ? [] : [luckiest]), ...others].filter(isFair)]);
  }

  /** Batches grow with the data, which keeps the cost of all the fits within a multiple of the last. */
  batchSize(): number {
    return Math.max(this.designLeft(), this.local?.isActive ? this.local.interval : this.interval());
  }

  private interval(): number {
    const { budget } = this.context;
    const grown = Math.max(
      (this.local?.isActive ? 2 : 1) *
        (this.modeller.isThrifty ? 2 : 1) *
        GLOBAL_GROWTH *
        Math.min(this.runs.count, budget),
      this.pending.size / 4,
    );
    return clamp(Math.round(grown), budget < 60 ? 2 : 4, Math.max(60, this.modeller.mostPoints / 20));
  }

  private localStep(): Point | undefined {
    if (!this.local?.isActive || this.globalDebt >= 1) return undefined;
    const share = this.local.isProbing ? 0 : GLOBAL_SHARE * Math.max(0, 1 - this.asked / this.context.budget);
    this.globalDebt += share / (1 - share);
    return this.local.next();
  }

  private globalStep(): Point {
    const { runs } = this;
    this.globalDebt = Math.max(0, this.globalDebt - 1);
    if (runs.count >= this.design.size / 2 && runs.count - this.fittedAt >= this.interval()) {
      const rng = this.context.rng.fork(`global ${runs.count}`);
      const model = Model.fit(this.modeller, this.whole, runs.evidence(rng), this.round?.model, rng);
      this.round = model && new Round(model, this.whole, this.chooser);
      this.fittedAt = runs.count;
      if (model) this.local?.follow(model);
      const doubtful = runs.doubtfulLoss() ?? (model && this.local && runs.untested(model.evidence.successes));
      if (doubtful && !this.chooser.isPending(doubtful)) return doubtful;
    }
    return this.round?.next() ?? this.unexplored();
  }

  /** Runs share a scenario a few at a time, but no point runs twice on one. */
  private scenarioFor(point: Point): number | undefined {
    if (!this.context.commonRandomNumbers) return undefined;
    const { id, points = [] } = this.scenario ?? {};
    const isRepeat = points.some((other) => samePoint(point, other));
    const isFull = points.length >= (this.runs.hasRareLosses || this.runs.isExact ? 1 : RUNS_A_SCENARIO);
    if (id === undefined || isRepeat || isFull) this.scenario = { id: this.context.newScenario(), points: [] };
    this.scenario?.points.push(point);
    return this.scenario?.id;
  }

  /** The start and then the design. Observations that were not asked for stand in for as many of them. */
  private designLeft(): number {
    return this.design.size + 1 - Math.max(this.asked, this.runs.count + this.pending.size);
  }

  private nextOfDesign(): Point {
    const { space } = this.context;
    const planned = this.asked === 0 ? space.start : this.design.point(this.asked - 1);
    if (!space.isFeasible(planned)) return this.unexplored();
    const point = space.repair(planned);
    return this.visited().some((other) => samePoint(point, other)) ? this.unexplored() : point;
  }

  private visited(): Point[] {
    return [...this.runs.all.slice(-RECENT), ...[...this.pending].slice(-RECENT)].map(({ point }) => point);
  }

  /** A random point clear of those visited. In many dimensions uniform ones all lie near a face, so half are drawn in. */
  private unexplored(): Point {
    const { space, rng, dimension } = this.context;
    const visited = stackRows(this.visited());
    const inwards = (from: Point): Point => {
      const other = space.sample(rng);
      return space.repair(
        from.map((coordinate, axis) =>
          space.axes[axis].kind === 'categorical' ? coordinate : (coordinate + other[axis]) / 2,
        ),
        from,
      );
    };
    const samples = Array.from({ length: 16 }, (_, i) =>
      (this.asked + i) % 2 ? inwards(space.sample(rng)) : space.sample(rng),
    );
    const clearances = samples.map((sample) =>
      this.chooser.isPending(sample) ? -1 : Math.min(0.01, ...squaredDistances(sample, visited, dimension)),
    );
    return samples[argmax(clearances)];
  }
}

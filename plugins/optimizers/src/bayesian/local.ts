import { clamp, type Observation, type OptimizerContext, type Point, type Rng, samePoint } from '@simlode/core';
import { standardDeviation } from '@simlode/numerics';
import type { Layout } from '../common/layout.ts';
import { type Chooser, Round } from './batch.ts';
import { Model, type Modeller } from './model.ts';
import { Region } from './region.ts';
import { type Evidence, highest, type Runs } from './runs.ts';

/** The first probe's standard deviation as a share of the cube, and how many times shorter each next one is. */
const FIRST_RUNG = 0.1;
const RUNG_RATIO = 3.5;
const SHORTEST_RUNG = 1e-10;
/** A region gets its own model when its least standard deviation falls below the first, and loses it at the second. */
const NARROW = 0.07;
const BROAD = 0.15;
/** Below this it is worth filling with runs for that model. */
const TINY = 0.01;
/**
 * Some steps are plain draws from the region, or from its core down to a share of its size. They expose a peak that is
 * sharper than the model thinks. Their share rises as the noise is more in proportion to the output.
 */
const MOST_DRAWN = 0.4;
const LEAST_DRAWN = 0.05;
const INMOST_DRAW = 0.15;
/** The model is fitted again when its runs have grown by this share, or by so many for each axis. */
const LOCAL_GROWTH = 0.125;
const ROUND_AN_AXIS = 0.5;
const RUNS_AN_AXIS = 1.5;
/** The region has done its work when its values differ by this share of what they did at first. */
const CONVERGED = 1e-10;

/** Probes ever closer to a run that nothing else comes near, until one beats it. */
interface Ladder {
  readonly foot: Point;
  readonly value: number;
  /** The radius of each probe, by its point. */
  readonly rungs: Map<string, number>;
  readonly losses: number[];
  /** It has no more probes to give, though their results may be yet to come. */
  isOver: boolean;
}

/**
 * The local steps, which Diouane and others' TREGO sets between the global ones. Once the region about the best peak is
 * too narrow for the global model, it gets a model of its own, and each fit of that moves and reshapes it.
 */
export class LocalSearch {
  private region?: Region;
  /** The region is led by its own model, and no longer by the global one. */
  private isDetached = false;
  private model?: Model;
  private round?: Round;
  private fittedAt = 0;
  private ladder?: Ladder;
  /** How much the results varied in the region's first model, and in its latest. */
  private spreads = { first: 0, latest: 0 };

  constructor(
    private readonly context: OptimizerContext,
    private readonly layout: Layout,
    private readonly modeller: Modeller,
    private readonly runs: Runs,
    private readonly chooser: Chooser,
  ) {}

  get isActive(): boolean {
    const isSpent = this.model !== undefined && this.spreads.latest < CONVERGED * this.spreads.first;
    return this.isProbing || (this.isDetached && !isSpent);
  }

  get isProbing(): boolean {
    return this.ladder?.isOver === false;
  }

  /** How many results it waits for before it fits again. */
  get interval(): number {
    const least = clamp(this.context.budget / 20, 2, 2 + ROUND_AN_AXIS * this.layout.axes.length);
    const size = this.model?.evidence.successes.length ?? 0;
    return Math.round(clamp(Math.max(LOCAL_GROWTH * size, this.chooser.pending().length / 4), least, 60));
  }

  /** Takes its place from the global model, unless its own model knows better. */
  follow(global: Model): void {
    const { space, rng } = this.context;
    const { successes } = global.evidence;
    const best = highest(successes);
    const others = new Set(successes.filter((run) => run !== best).map(({ value }) => value));
    const standsAlone = best && !this.runs.isCommon(best) && (samePoint(best.point, space.start) || others.size === 1);
    if (standsAlone && !this.region) {
      this.ladder = { foot: best.point, value: best.value, rungs: new Map(), losses: [], isOver: false };
    }
    const wide = this.isDetached ? undefined : this.region;
    if (this.isDetached && !(this.model && this.isOutdone(this.model, global))) return;
    this.moveTo(
      (wide ?? Region.round(space, this.layout, global.peaks[0])).following(global, rng).following(global, rng),
    );
  }

  /** The ladder ends at a probe that gains, or where the losses, having shrunk, stop shrinking: that is the noise. */
  tell({ point, value }: Observation): void {
    const radius = this.ladder?.rungs.get(String(point));
    if (!this.ladder || radius === undefined || value === undefined) return;
    const { foot, losses } = this.ladder;
    const loss = this.ladder.value - value;
    const isNoise = loss < losses[0] / 100 && loss > (losses.at(-2) ?? loss) / 2;
    losses.push(loss);
    if (loss > 0 && !isNoise) return;
    // A region shrinks faster than it grows, so it reaches back two rungs, unless that is off the hill altogether.
    const isOnHill = (losses.at(-3) ?? Number.NaN) < losses[0] / 2;
    const width = Math.min(FIRST_RUNG, radius * RUNG_RATIO ** (isOnHill ? 2 : 1));
    this.moveTo(Region.round(this.context.space, this.layout, loss > 0 ? foot : point, width));
    this.isDetached = width < FIRST_RUNG || !samePoint(foot, this.context.space.start);
    this.ladder = undefined;
  }

  next(): Point | undefined {
    const { rng } = this.context;
    if (this.ladder && this.isProbing) return this.probe(this.ladder);
    if (!this.region) return undefined;
    if (this.runs.count - this.fittedAt >= this.interval) {
      const model = this.fit(this.runs.evidence(rng), rng.fork(`local ${this.runs.count}`));
      if (model) {
        const latest = standardDeviation(model.evidence.successes.map(({ value }) => value));
        this.spreads = { first: this.model ? this.spreads.first : latest, latest };
        [this.model, this.region] = [model, this.region.following(model, rng)];
      }
      this.round = model && new Round(model, this.region, this.chooser);
      this.fittedAt = this.runs.count;
      this.isDetached = this.region.narrowest < BROAD;
      const untested = model && this.runs.untested(model.evidence.successes);
      if (untested && !this.chooser.isPending(untested)) return untested;
    }
    const { round } = this;
    const isDrawn = !round || rng.bernoulli(Math.min(MOST_DRAWN, LEAST_DRAWN + round.model.bend));
    const point = isDrawn ? this.region.sample(rng, round ? INMOST_DRAW ** rng.uniform() : 1) : round.next();
    return point && !this.chooser.isSettled(point) ? point : undefined;
  }

  /** Its model of all the evidence, unless the global one knows a better place. It changes nothing. */
  belief(evidence: Evidence, global: Model | undefined, rng: Rng): Model | undefined {
    if (!this.isDetached) return undefined;
    const model = this.fit(evidence, rng, 2 * this.modeller.mostPoints) ?? this.model;
    return model && global && this.isOutdone(model, global) ? undefined : model;
  }

  /** The fewest runs for a model. */
  private get fewest(): number {
    return 3 + RUNS_AN_AXIS * this.layout.axes.length;
  }

  private moveTo(region: Region): void {
    [this.region, this.model, this.round, this.fittedAt] = [region, undefined, undefined, 0];
    const inside = this.runs.all.filter(({ point }) => region.contains(point)).length;
    this.isDetached = region.narrowest < (inside >= this.fewest ? NARROW : TINY);
  }

  private fit(evidence: Evidence, rng: Rng, mostPoints = this.modeller.mostPoints): Model | undefined {
    return (
      this.region && Model.fit({ ...this.modeller, mostPoints }, this.region, evidence, this.model, rng, this.fewest)
    );
  }

  /** Whether a run outside the local model's frame is better than its peak, as seen and as the global model has it. */
  private isOutdone(local: Model, global: Model): boolean {
    const [leader] = global.leaders;
    const bar = Math.max(local.output(local.peaks[0]), global.output(local.peaks[0]));
    return !local.frame.contains(leader) && Math.min(global.output(leader), this.runs.meanAt(leader)) > bar;
  }

  /** The first probe to gain shows the scale on which the response varies there, however much smaller than the box. */
  private probe(ladder: Ladder): Point | undefined {
    const { foot, rungs } = ladder;
    const { space, rng, budget } = this.context;
    const radius = FIRST_RUNG / RUNG_RATIO ** rungs.size;
    const point = Region.round(space, this.layout, foot, radius).sample(rng);
    ladder.isOver =
      radius < SHORTEST_RUNG || rungs.size > budget / 3 || samePoint(point, foot) || rungs.has(String(point));
    rungs.set(String(point), radius);
    return ladder.isOver ? undefined : point;
  }
}

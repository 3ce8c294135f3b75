import type { Observation, Optimizer, OptimizerContext, Point, Proposal, Rng } from '@simlode/core';
import { argmax, dot, mean, median } from '@simlode/numerics';
import { finalists } from '../common/finalists.ts';
import type { Probe } from '../common/hazards.ts';
import { Layout } from '../common/layout.ts';
import { runsToKeep } from '../common/memory.ts';
import { fitRisk } from '../common/risk.ts';
import { scaled } from '../common/vectors.ts';
import { betterEarlier, isBehindStart, lastSound } from './centres.ts';
import { type Constants, MAX_TURNING_AXES } from './constants.ts';
import { INNER_DIFFERENCE, OUTER_SUM } from './contrasts.ts';
import { searchAlong } from './finish.ts';
import { Frame } from './frame.ts';
import { Guides } from './guides.ts';
import { BlockHazards } from './heights.ts';
import { expectedScores, withBestLevels } from './levels.ts';
import { fitModel, type LocalModel } from './model.ts';
import { Prober } from './prober.ts';
import { type Block, probesIn, probesOf, ringOf, valuesOf } from './probes.ts';
import { damped, diagonalised, gradientAt, type Quadratic } from './quadratic.ts';
import { Relaxation } from './relaxation.ts';
import { linear, logarithmic } from './scale.ts';
import { runsIn, sitesOf } from './sites.ts';
import { bestStep, type Iterate, inset, type Region } from './step.ts';
import { bestCluster, blocksOf, settleOn } from './warm-start.ts';
import { BEARABLE_WALLS, Widths, zoomFactor } from './widths.ts';

/** How many axes may interact where the frame cannot turn. */
const MAX_LEADING = 12;
/** A peak is expected about this share of the ranges away, which bounds the curvature below by the slopes. */
const USUAL_DISTANCE = 0.28;
/** In standard deviations. */
const SIGNIFICANT = 3;
const RECENT_BLOCKS = 10;
const WARM_STEPS = 3;

interface Step {
  readonly target: Point;
  readonly fitted: Quadratic;
  readonly stepped: Quadratic;
}

/**
 * One local search by response surfaces in a trust region (Chang, Hong and Wan, Stochastic Trust-Region
 * Response-Surface Method): draw a generation of probes, fit a model, step, and resize the region.
 */
export class Climb implements Optimizer {
  hasCurvedUpwards = false;
  /** The mean value at the centre in each generation. */
  readonly levels: number[] = [];
  private readonly region: Region;
  private readonly prober: Prober;
  private readonly guides: Guides;
  private readonly widths: Widths;
  private readonly relaxation = new Relaxation();
  private readonly hazards: BlockHazards;
  /** How many of the latest runs are kept. */
  private readonly memory: number;
  private start: Point;
  private here: Iterate;
  private blocks: Block[] = [];
  private unasked: Observation[] = [];
  /** Every result so far has been a positive cost. */
  private isCost = true;
  private scale = linear;
  private model?: LocalModel;
  private isLost = false;
  private hasSignal = false;
  private generation = 0;
  /** The blocks that have had results since the last step, and how many results. */
  private readonly latest = new Set<Block>();
  private fresh = 0;

  constructor(
    width: number,
    constants: Constants,
    private readonly context: OptimizerContext,
  ) {
    const { space, dimension } = context;
    const layout = new Layout(space.axes);
    const scales = Float64Array.from(layout.axes, ({ levels }) => Math.max(width, 0.4 / levels));
    this.region = { space, layout, constants, frame: new Frame(scales, scales.length <= MAX_TURNING_AXES) };
    this.prober = new Prober(this.region, context);
    this.guides = new Guides(this.region);
    this.widths = new Widths(this.region);
    this.hazards = new BlockHazards(constants.wallDepth, constants.losses);
    // A fit costs the runs times the square of the runs or of the axes, whichever are fewer.
    this.memory = Math.min(runsToKeep(dimension), Math.max(1000, Math.round(8e8 / dimension ** 2)));
    this.start = space.start;
    this.here = { target: space.start, centre: space.start };
  }

  batchSize(): number {
    return Math.max(1, this.generationSize() - this.fresh);
  }

  ask(count: number): Proposal[] {
    const { prober } = this;
    if (this.unasked.length > 0) this.absorbUnasked();
    while (prober.queue.length < count) {
      const { generation, guides, hazards, model } = this;
      const aim = { centre: this.here.centre, generation, guides: guides.offsets(), effects: model?.effects };
      this.blocks.push(this.isLost ? prober.scatter(this.start) : prober.draw(aim, hazards));
    }
    return prober.queue.splice(0, count);
  }

  tell(observations: readonly Observation[]): void {
    this.isCost &&= observations.every(({ value = -1 }) => value < 0);
    if (!this.isCost) this.scale = linear;
    const filed = observations.map((observation) => this.prober.file(observation));
    const unasked = observations.filter((_, index) => !filed[index]);
    if (unasked.length > 0) this.unasked = this.unasked.concat(unasked).slice(-this.memory);
    this.fresh += observations.length - unasked.length;
    for (const block of new Set(filed.filter((each) => each !== undefined))) {
      this.hazards.review(block, [...this.latest].filter((other) => other !== block).slice(-3), this.scale);
      this.latest.add(block);
    }
    if (this.fresh >= this.generationSize()) this.advance();
  }

  recommend(): Point[] {
    const { space, constants } = this.region;
    const values = valuesOf(probesOf(this.blocks));
    if (values.length === 0) return bestCluster(this.unasked).slice(0, 1);
    const model = this.isLost ? undefined : this.fit();
    const step = model && this.stepOn(model, Math.min(1, this.relaxation.factor), this.context.rng.fork('recommend'));
    const target = space.repair(step?.target ?? this.bestRun(), space.repair(this.here.centre));
    const hasWalls = probesOf(this.blocks.slice(-2 * RECENT_BLOCKS)).some((probe) => this.hazards.isWall(probe));
    // With few runs a real slope seldom shows, so silence counts only if there are many, or if noise is all there is.
    const couldShow = values.length > 4 * this.context.dimension + 30 || new Set(values).size <= 3;
    const isBlind = constants.significance && couldShow && model && !this.hasSignal && model.significance < SIGNIFICANT;
    const isBehind = !this.hazards.hasLosses && isBehindStart(this.blocks, this.context.commonRandomNumbers);
    // A few replications would often prefer a poorer finalist by luck, so others are offered only with cause.
    const points = [
      (isBlind || isBehind) && this.start,
      target,
      hasWalls && lastSound(this.blocks),
      betterEarlier(this.blocks),
    ];
    return finalists(points.flatMap((point) => (point ? [point] : [])));
  }

  /** A last search along the guides, if the skews say that smoothing has moved the peak. */
  finish(budget: number): Optimizer | undefined {
    const { model, guides, region } = this;
    const isBiased = model && model.skew > region.constants.finishBias * model.slopeError;
    if (!isBiased || guides.sloped === 0 || !this.hasSignal || this.hazards.hasLosses) return undefined;
    return searchAlong(guides.directions.slice(0, guides.sloped), this.recommend()[0], region, {
      ...this.context,
      budget,
    });
  }

  /** Whole blocks: enough to say something new about the gradient, to pay for the fit, and to outlast late results. */
  private generationSize(): number {
    const { dimension, budget } = this.context;
    const { blockSize, running } = this.prober;
    const useful = Math.min(dimension / 3, budget / 12, this.memory / 4);
    return blockSize * Math.max(1, Math.round(Math.max((this.model?.rows ?? 0) / 10, useful, running / 2) / blockSize));
  }

  /** Before the first ask, observations from elsewhere also say where to start and how widely to probe. */
  private absorbUnasked(): void {
    const cluster = this.blocks.length === 0 ? bestCluster(this.unasked) : [];
    for (const block of blocksOf(this.unasked)) {
      this.hazards.review(block, []);
      this.blocks.push(block);
    }
    this.unasked = [];
    if (cluster.length === 0) return;
    this.start = settleOn(this.region, cluster);
    this.here = { target: this.start, centre: this.start };
    this.guides.align();
    for (let step = 0; step < WARM_STEPS && cluster.length > 1; step++) this.learn([], 0);
  }

  private advance(): void {
    const { widths, here } = this;
    const latest = [...this.latest];
    this.blocks = this.blocks.slice(
      -Math.ceil((this.memory + this.prober.running + this.fresh) / this.prober.blockSize),
    );
    const current = latest.filter(({ generation }) => generation === this.generation);
    const [seen, recent] = [this.blocks, latest].map((blocks) => valuesOf(probesOf(blocks)));
    const zoom = this.region.constants.zoom && !this.model ? zoomFactor(current, this.context.dimension) : 1;
    // Results from before a zoom say nothing of the new scale.
    const isStale = !this.model && current.length === 0 && !this.isLost;
    const wasLost = this.isLost;
    const merits = probesOf(this.blocks)
      .map((probe) => this.meritOf(probe))
      .filter(Number.isFinite);
    this.isLost =
      merits.every((merit) => merit === merits[0]) && (seen.length === 0 || this.wallShare(latest, true) === 0);
    if (zoom < 1) {
      this.isLost = false;
      widths.scale(zoom, here.target);
    } else if (!this.isLost && (wasLost || this.isStranded(current, seen))) {
      const point = (!wasLost && recent.length === 0 && lastSound(this.blocks)) || this.bestRun();
      this.here = { target: point, centre: point };
      widths.scale(wasLost ? 1 : 0.6, point);
    } else if (!this.isLost && !isStale) this.learn(latest, this.fresh);
    const centres = valuesOf(latest.flatMap(({ centre }) => centre ?? []));
    if (centres.length > 0) this.levels.push(mean(centres));
    this.guides.align();
    this.latest.clear();
    if (!isStale) this.generation++;
    this.fresh = 0;
  }

  /** Whether the centre and its inner probes lie beyond a wall, or all probes lie on a plateau below the best. */
  private isStranded(current: readonly Block[], seen: readonly number[]): boolean {
    // One scenario's values may tie by rounding, and lie below others by its luck.
    const values = valuesOf(
      probesOf(this.context.commonRandomNumbers ? [...current, ...this.blocks.slice(-2)] : current),
    );
    const isOnPlateau =
      current.length > 0 &&
      values.length > 8 &&
      values.every((value) => value === values[0]) &&
      seen.some((value) => value > values[0]);
    const isWalled = current.length > 0 && current.every(({ centre }) => centre && this.hazards.isWall(centre));
    return isOnPlateau || (isWalled && this.wallShare(current, false) >= 0.5);
  }

  private wallShare(blocks: readonly Block[], isOuter: boolean): number {
    const told = probesIn(ringOf(blocks, isOuter)).filter(({ value }) => value !== undefined);
    return mean(told.map((probe) => Number(this.hazards.isWall(probe)))) || 0;
  }

  private bestRun(): Point {
    const probes = probesOf(this.blocks).reverse();
    return probes[argmax(probes.map((probe) => this.meritOf(probe)))].point;
  }

  /** Runs on different scenarios compare only by their heights. */
  private meritOf({ value = Number.NaN, height = Number.NaN }: Probe): number {
    return this.context.commonRandomNumbers ? height : value;
  }

  private learn(latest: readonly Block[], results: number): void {
    const { region, here, relaxation } = this;
    const { layout, frame } = region;
    const { rng } = this.context;
    const model = this.fit(rng);
    if (!model) {
      this.widths.scale(2, here.target);
      return;
    }
    const from = frame.whiten(layout.position(here.target, here.centre));
    const slopeAlong = (move: Float64Array): number =>
      model.unit * dot(frame.whiten(move), gradientAt(model.quadratic, from));
    const walls = this.wallShare(latest, true);
    if (region.constants.relaxation) relaxation.review(slopeAlong, walls > BEARABLE_WALLS);
    const step = this.stepOn(model, relaxation.factor, rng);
    const offset = layout.position(step.target, here.target);
    relaxation.record(offset, slopeAlong(offset));
    const curvature = this.widths.adapt(model, {
      ...step,
      scale: this.scale,
      hasLosses: this.hazards.hasLosses,
      from,
      step: frame.whiten(offset),
      recent: this.blocks
        .filter(({ centre }) => centre?.value !== undefined)
        .slice(-Math.max(RECENT_BLOCKS, latest.length)),
      walls,
      pace: Math.min(1, Math.sqrt(results / (offset.length + 10))),
    });
    this.guides.learn(model, offset, layout.position(step.target, this.start), curvature);
    this.guides.align();
    this.here = { target: step.target, centre: inset(region, step.target, rng) };
    this.hasSignal ||= model.significance > SIGNIFICANT;
    this.hasCurvedUpwards ||= model.concavity < -SIGNIFICANT;
    this.model = model;
    if (this.isCost) this.scale = this.relativeNoise(model) > region.constants.relativeNoise ? logarithmic : linear;
  }

  private relativeNoise({ noiseVariance, next, unit }: LocalModel): number {
    const cost = this.scale === linear ? -median(valuesOf(probesOf(this.blocks.slice(-3)))) : 1;
    return (Math.sqrt(noiseVariance * next.variances[INNER_DIFFERENCE]) * unit) / cost;
  }

  /** With `rng`, the risk of rare losses is drawn from its posterior, so that the search explores it. */
  private fit(rng?: Rng): LocalModel | undefined {
    const { space, layout, frame, constants } = this.region;
    const { next, quadratic } = this.model ?? {};
    // Curvature that the model misses shows in the sums, and makes the slopes of other places stale.
    const bandwidth = constants.bandwidth / Math.sqrt(next?.variances[OUTER_SUM] ?? 1);
    const sites = sitesOf(this.blocks, this.hazards, {
      bandwidth,
      axisHorizon: constants.axisHorizon,
      scale: this.scale,
      risk: fitRisk(probesOf(this.blocks), this.hazards, space, rng),
      whiten: (point) => frame.whiten(layout.position(point, this.here.centre)),
    });
    const sizes = frame
      .widths()
      .map((width, j) => (quadratic ? Math.hypot(quadratic.gradient[j], quadratic.diagonal[j]) / width ** 2 : 0));
    const count = Math.min(frame.turns ? sizes.length : MAX_LEADING, Math.sqrt(3 * runsIn(sites.flat())));
    const leading = [...sizes.keys()].sort((a, b) => sizes[b] - sizes[a]).slice(0, count);
    const { directions: guides, sloped } = this.guides;
    return fitModel(
      sites,
      { dimension: sizes.length, guides, sloped, leading, choices: layout.choices },
      constants,
      next,
    );
  }

  private stepOn(model: LocalModel, multiple: number, rng: Rng): Step {
    const { region, here } = this;
    const { frame, constants } = region;
    const fitted = frame.turns ? diagonalised(model.quadratic) : model.quadratic;
    const safe = damped(fitted, constants.caution, (model.slopeSpread * mean(frame.widths())) / USUAL_DISTANCE);
    const stepped = { ...safe, gradient: scaled(safe.gradient, multiple) };
    const target = withBestLevels(region, bestStep(region, here, stepped, rng), expectedScores(model.effects), rng);
    return { target, fitted, stepped };
  }
}

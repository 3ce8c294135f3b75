import type { AnyVariables, Countable, Output, Slot, Variables } from '@simlode/core';
import { z } from 'zod';
import { callback, configSlot, MAX_BUDGET, optimizeSchema, wholeNumber } from '../config/schema.ts';
import type { OptimizeConfig, PluginConfig, SimulationConfig } from '../config/types.ts';

const MAX_ENTRIES = 1000;

/** How a run spends its budget. Set for all optimizers, or for one. */
type Spending = Pick<OptimizeConfig, 'confirm' | 'batch' | 'commonRandomNumbers'>;

/** A problem given by name alone has no variables to infer its settings from. */
type Inferred<V> = NoInfer<V extends AnyVariables ? V : Variables>;

export interface CompareProblem<V = Variables, Returned extends Countable = Output>
  extends Pick<
    OptimizeConfig<Inferred<V>, Returned>,
    'simulator' | 'goal' | 'objective' | 'objectives' | 'requirements' | 'start' | 'constraints'
  > {
  readonly variables?: V & AnyVariables;
  readonly name?: string;
  readonly budget?: number;
  /** The best expected objective, which gaps are measured from. */
  readonly optimum?: number;
  /** With `objectives`, the worst value of each that is of any use. A front scores the volume between it and these. */
  readonly reference?: Readonly<Record<string, number>>;
}

export interface CompareOptimizer extends Spending {
  readonly optimizer: Slot<'optimizer'>;
  readonly name?: string;
}

export interface CompareProgress {
  readonly finishedRuns: number;
  readonly runs: number;
  readonly problem: string;
  readonly optimizer: string;
}

/** `V` lists the variables of each problem, so that each simulator's settings get their own type. */
export interface CompareConfig<V extends readonly unknown[] = readonly Variables[], Returned extends Countable = Output>
  extends Spending,
    PluginConfig,
    Pick<SimulationConfig, 'seed' | 'workers' | 'executor' | 'signal'> {
  readonly problems: { readonly [Index in keyof V]: Slot<'simulator'> | CompareProblem<V[Index], Returned> };
  readonly optimizers: readonly (Slot<'optimizer'> | CompareOptimizer)[];
  /** For the problems that give none. */
  readonly budget?: number;
  readonly repeats?: number;
  /** When recommendations are scored: how many times, evenly spaced, or a list of numbers of evaluations. */
  readonly checkpoints?: number | readonly number[];
  /** Fresh replications that score a recommendation where the true mean is unknown. */
  readonly replications?: number;
  /** A recommendation solves a problem when its gap is at most this share of the centre's. */
  readonly tolerance?: number;
  /** The folder that keeps the journal. The same call again goes on from where it stopped. */
  readonly directory?: string;
  readonly on?: {
    readonly progress?: (progress: CompareProgress) => void;
    readonly warning?: (message: string) => void;
  };
}

const study = optimizeSchema.shape;
const name = z.string().min(1).max(200).optional().describe('Its label in tables and charts.');

const problemSchema = z.object({
  ...optimizeSchema.pick({
    simulator: true,
    variables: true,
    goal: true,
    objective: true,
    objectives: true,
    requirements: true,
    start: true,
    constraints: true,
  }).shape,
  name,
  budget: study.budget.optional().describe('Simulator calls for each run on this problem.'),
  optimum: z.number().optional().describe('The best expected objective, which gaps are measured from.'),
  reference: z
    .record(z.string(), z.number())
    .optional()
    .describe('With `objectives`, the worst value of each that is of any use.'),
});

const optimizerSchema = z.object({
  optimizer: configSlot('optimizer').describe('The search method.'),
  name,
  confirm: study.confirm,
  batch: study.batch,
  commonRandomNumbers: z.boolean().optional().describe('Replaces the setting of the whole comparison.'),
});

export const compareSchema = z.object({
  problems: z
    .array(z.union([problemSchema, configSlot('simulator')]))
    .min(1)
    .max(MAX_ENTRIES)
    .describe(
      'Simulators, or `{ simulator, name, budget, optimum }` with any of the keys that define a study’s problem.',
    ),
  optimizers: z
    .array(z.union([optimizerSchema, configSlot('optimizer')]))
    .min(1)
    .max(MAX_ENTRIES)
    .describe('Optimizers, or `{ optimizer, name, confirm, batch, commonRandomNumbers }`.'),
  budget: study.budget.optional().describe('Simulator calls for each run, on the problems that give no budget.'),
  repeats: wholeNumber(1, 10_000).default(10).describe('Runs of each optimizer on each problem.'),
  checkpoints: z
    .union([wholeNumber(1, MAX_ENTRIES), z.array(wholeNumber(1, MAX_BUDGET)).max(MAX_ENTRIES)])
    .default(20)
    .describe('When recommendations are scored: how many times, evenly spaced, or a list of numbers of evaluations.'),
  replications: wholeNumber(1, 1_000_000)
    .default(100)
    .describe('Fresh replications that score a recommendation where the true mean is unknown.'),
  tolerance: z
    .number()
    .min(0)
    .lt(1)
    .default(0.1)
    .describe('A recommendation solves a problem when its gap is at most this share of the centre’s.'),
  ...optimizeSchema.pick({
    seed: true,
    confirm: true,
    batch: true,
    commonRandomNumbers: true,
    workers: true,
    executor: true,
    plugins: true,
    container: true,
    directory: true,
    signal: true,
  }).shape,
  on: z
    .object({
      progress: callback<(progress: CompareProgress) => void>(),
      warning: callback<(message: string) => void>(),
    })
    .partial()
    .default({})
    .meta({ codeOnly: true, description: 'Listeners for `progress`, before and after each run, and `warning`.' }),
});

export type ParsedComparison = z.output<typeof compareSchema>;
export type ParsedProblem = z.output<typeof problemSchema>;
export type ParsedOptimizer = z.output<typeof optimizerSchema>;

import type { Countable, Goal, Output, Settings, Slot, Variables } from '@simlode/core';
import { z } from 'zod';
import { callback, configSlot, goalKey, MAX_BUDGET, simulationKeys, wholeNumber } from '../config/schema.ts';
import type { Constraint, SimulationConfig } from '../config/types.ts';
import { ALLOCATIONS, type Allocation } from './allocate.ts';

/** A CSV file, and how to read it where that cannot be told from the file. */
export interface DataFile {
  readonly file: string;
  /** The columns that are variables, when `variables` is not given. */
  readonly columns?: readonly string[];
  /** Columns of numbers that are labels, with no order. */
  readonly categorical?: readonly string[];
  readonly decimal?: 'point' | 'comma';
}

export interface FitEvents {
  /** `total` falls if the output turns out to be free of noise. */
  progress: (progress: { readonly evaluations: number; readonly failures: number; readonly total: number }) => void;
  warning: (message: string) => void;
}

interface Row<V extends Variables> {
  readonly x: Settings<V>;
  readonly y?: number | null | Readonly<Record<string, number | null | undefined>>;
}

export interface FitConfig<V extends Variables = Variables, Returned extends Countable = Output>
  extends Partial<SimulationConfig<V, Returned>> {
  /** Replications at hand, or a CSV file of them. A row whose `y` is no finite number is a failure. */
  readonly data?: readonly Row<NoInfer<V>>[] | string | DataFile;
  /** Named responses, or columns, that each get a model from the same runs. */
  readonly responses?: readonly string[];
  /** Only settings that meet them are simulated. */
  readonly constraints?: Constraint<NoInfer<V>> | readonly Constraint<NoInfer<V>>[];
  /** Today's settings, which the default design runs at and near. */
  readonly start?: Partial<Settings<NoInfer<V>>>;
  /** Keeps a journal here, and goes on with the fit if one is there. */
  readonly directory?: string;
  /** A hard cap on simulator calls. */
  readonly budget?: number;
  readonly design?: Slot<'design'>;
  /** At each point; on average, under an unequal allocation. */
  readonly replications?: number;
  readonly allocation?: Allocation;
  /** Replications at each point that estimate the variances for an unequal allocation. */
  readonly pilot?: number;
  /**
   * The variance of one replication, where it is known. 0 is no noise, `declared` is the simulator's own, and `sample`
   * is each point's sample variance as it is.
   */
  readonly noiseVariance?: number | 'declared' | 'sample' | ((x: Settings<NoInfer<V>>) => number);
  readonly kernel?: Slot<'kernel'>;
  readonly estimator?: Slot<'estimator'>;
  /** The most memory that the fit may plan for. */
  readonly maxMegabytes?: number;
  /** Has no effect, so that the keys of a study can be passed as they are. */
  readonly goal?: Goal;
  readonly on?: Partial<FitEvents>;
}

const names = z.array(z.string()).min(1).optional();

const dataFile = z.object({
  file: z.string().min(1).describe('The path of a CSV file.'),
  columns: names.describe('The columns that are variables, when `variables` is not given.'),
  categorical: names.describe('Columns of numbers that are labels, with no order.'),
  decimal: z.enum(['point', 'comma']).optional().describe('The decimal mark, where the file leaves it in doubt.'),
});

export const maxMegabytesKey = wholeNumber(1, 2 ** 30)
  .optional()
  .describe('The most memory that the fit may plan for. By default half of the machine’s.');

export const fitSchema = z.object({
  ...simulationKeys,
  simulator: simulationKeys.simulator.optional(),
  objective: z.string().optional().describe('Which named response of the simulator, or which column, is the output.'),
  responses: names.describe('Named responses, or columns, that each get a model from the same runs.'),
  constraints: z.custom<unknown>().optional().meta({
    shape: 'constraints',
    description: 'Only settings that meet them are simulated. They are written as in a study.',
  }),
  start: z
    .record(z.string(), z.unknown())
    .optional()
    .describe('Today’s settings, which the default design runs at and near.'),
  directory: z.string().min(1).optional().describe('The folder that keeps the journal.'),
  // Rows are checked as they are read, which names the faulty one and copies none.
  data: z
    .union([z.string().min(1), z.custom<unknown[]>(Array.isArray).meta({ type: 'array' }), dataFile])
    .optional()
    .describe('Replications at hand: a CSV file, or a list of `{ x, y }`.'),
  budget: wholeNumber(1, MAX_BUDGET).optional().describe('A hard cap on simulator calls.'),
  design: configSlot('design')
    .optional()
    .describe('Where to simulate. By default in rounds, where the model is least sure.'),
  replications: wholeNumber(1, MAX_BUDGET)
    .optional()
    .describe('Replications at each point; on average, under an unequal allocation.'),
  allocation: z
    .enum(ALLOCATIONS)
    .optional()
    .describe('Shares replications equally, or in proportion to the variance or standard deviation of the noise.'),
  pilot: wholeNumber(2, MAX_BUDGET)
    .optional()
    .describe('Replications at each point that estimate the variances for an unequal allocation.'),
  noiseVariance: z
    .union(
      [z.number().min(0), z.enum(['declared', 'sample']), callback<(x: Settings) => number>().meta({ type: 'number' })],
      {
        error: 'must be a variance of 0 or more, "declared", "sample", or in code a function',
      },
    )
    .optional()
    .describe(
      'The variance of one replication, where it is known. 0 is no noise, `declared` the simulator’s own, and `sample` each point’s sample variance as it is.',
    ),
  kernel: configSlot('kernel').optional().describe('The covariance. By default it is chosen from the data.'),
  estimator: configSlot('estimator').optional().describe('How the surface is fitted. By default by exact kriging.'),
  maxMegabytes: maxMegabytesKey,
  goal: goalKey.describe('Has no effect, so that the keys of a study can be passed as they are.'),
  on: z
    .object({ progress: callback<FitEvents['progress']>(), warning: callback<FitEvents['warning']>() })
    .partial()
    .default({})
    .meta({ codeOnly: true, description: 'Listeners for the events `progress` and `warning`.' }),
});

export type ParsedFit = z.output<typeof fitSchema>;

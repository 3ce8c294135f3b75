import {
  type AnyVariables,
  type Countable,
  type Estimate,
  type GivenSettings,
  type Goal,
  InputError,
  type Output,
  type RequirementResult,
  RunError,
  type Settings,
  type Variables,
} from '@simlode/core';
import { z } from 'zod';
import {
  commonRandomNumbersKey,
  goalKey,
  MAX_BUDGET,
  requirementsKey,
  simulationKeys,
  wholeNumber,
} from './config/schema.ts';
import type { SimulationConfig } from './config/types.ts';
import { validate } from './config/validate.ts';
import type { Host } from './host.ts';
import { Plugins } from './plugins/plugins.ts';
import { readQuestion } from './question/read-question.ts';
import { cubeOf } from './simulation/declared.ts';
import { loadSimulator } from './simulation/load-simulator.ts';
import type { Measurement } from './simulation/objective.ts';
import { Runner } from './simulation/runner.ts';
import { trialSeeds } from './simulation/seeds.ts';
import { Estimates } from './study/answer/estimates.ts';
import { Judge } from './study/answer/judge.ts';
import { bestOf } from './study/answer/ranking.ts';

export interface SelectConfig<V extends AnyVariables = Variables, Returned extends Countable = Output>
  extends SimulationConfig<V, Returned> {
  readonly candidates: readonly GivenSettings<NoInfer<V>>[];
  readonly goal?: Goal;
  /** Limits on what the simulator returns, as in a study. The best candidate that is shown to meet them is picked. */
  readonly requirements?: string | readonly string[];
  /** The smallest difference in the objective that is worth telling apart. */
  readonly indifference: number;
  /** The least chance of picking the best, when it leads by `indifference` or more. By default 0.95. */
  readonly probability?: number;
  /** Replications of each candidate before any is dropped. By default 10. */
  readonly firstStage?: number;
  /** A hard cap on simulator calls. Reaching it gives up the guarantee. */
  readonly budget?: number;
  readonly commonRandomNumbers?: boolean;
}

export interface Selection<V extends AnyVariables = Variables> {
  readonly best: Settings<V>;
  /** The place of `best` among the candidates. */
  readonly index: number;
  /** The procedure ran to its end and every requirement on the way was settled, so `probability` holds. */
  readonly guaranteed: boolean;
  readonly evaluations: number;
  /** What each candidate's replications gave. They also made the choice, so the winner's is a little flattering. */
  readonly values: readonly Estimate[];
  /** The requirements at `best`. If no candidate meets them, `best` is the nearest miss. */
  readonly requirements?: readonly RequirementResult[];
}

const selectSchema = z.object({
  ...simulationKeys,
  candidates: z.array(z.record(z.string(), z.custom<Settings[string]>())).min(1).max(5000),
  goal: goalKey,
  requirements: requirementsKey,
  indifference: z.number().positive(),
  probability: z.number().gt(0.5).lt(1).default(0.95),
  firstStage: wholeNumber(2, 100_000).default(10),
  budget: wholeNumber(1, MAX_BUDGET).default(MAX_BUDGET),
  commonRandomNumbers: commonRandomNumbersKey,
});

export async function select(given: unknown, host: Host): Promise<Selection> {
  const config = validate(selectSchema, given, '');
  const { candidates, firstStage, budget, signal } = config;
  if (budget < candidates.length * firstStage) {
    const needed = `${candidates.length * firstStage} calls`;
    throw new InputError(
      'budget',
      `is ${budget}, and the first stage alone takes ${needed}. Raise it, or lower firstStage.`,
    );
  }
  const plugins = await Plugins.open(config, host);
  const loaded = await loadSimulator(config.simulator, plugins);
  let runner: Runner | undefined;
  try {
    const question = readQuestion(config, loaded.simulator);
    const [objective] = question.objectives;
    if (objective.level !== undefined) {
      const remedy = 'Use a probability such as probability(cost > 100), or optimize with the candidates as choices.';
      throw new InputError('objective', `select compares means and probabilities, not ${objective.text}. ${remedy}`);
    }
    const cube = (config.variables ?? loaded.simulator.variables) && cubeOf(config.variables, loaded.simulator);
    const settings = candidates.map((x, index) => (cube ? cube.complete(x, `candidates[${index}]`) : x));
    const seeds = trialSeeds(config.seed);
    const runs: { measurement: Measurement }[][] = candidates.map(() => []);
    let evaluations = 0;
    const warn = (message: string): void => process.emitWarning(message);
    const opened = await Runner.open(loaded, plugins, { ...config, question, warn });
    runner = opened;
    const runUpTo = async (wanted: readonly number[], count: number): Promise<boolean> => {
      const slots = wanted.flatMap((candidate) => {
        const { length } = runs[candidate];
        return Array.from({ length: Math.max(0, count - length) }, (_, i) => ({ candidate, replication: length + i }));
      });
      if (evaluations + slots.length > budget) return false;
      const jobs = slots.map(({ candidate, replication }, index) => {
        const id = evaluations + index;
        const seed = config.commonRandomNumbers ? seeds.ofScenario(replication) : seeds.ofTrial(id);
        return { id, x: structuredClone(settings[candidate]), seed };
      });
      if (jobs.length === 0) return true;
      await opened.run(jobs, (id, measurement) => {
        const { candidate, replication } = slots[id - evaluations];
        if (measurement.value === undefined)
          throw new RunError(`candidates[${candidate}] failed, so it cannot be compared: ${measurement.error}`);
        runs[candidate][replication] = { measurement };
      });
      signal?.throwIfAborted();
      evaluations += jobs.length;
      return true;
    };
    const judge = new Judge(question);
    const { index, guaranteed } = await bestOf({ runs, runUpTo }, judge, config);
    return {
      best: settings[index],
      index,
      guaranteed,
      evaluations,
      values: runs.map((own) => objective.estimate(judge.samples(own, objective))),
      ...(question.requirements.length > 0 && { requirements: new Estimates(judge).requirements(runs[index]) }),
    };
  } finally {
    await runner?.close();
    await loaded.close();
  }
}

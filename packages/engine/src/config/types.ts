import type {
  AnyVariables,
  Countable,
  FinishedTrial,
  GivenSettings,
  Goal,
  Output,
  Phase,
  Plugin,
  PluginKind,
  Responses,
  Result,
  Settings,
  SimulatorFunction,
  SimulatorPlugin,
  Slot,
  Variables,
} from '@simlode/core';
import type { DependencyContainer } from 'tsyringe';
import type { ScheduleConfig } from '../schedule/keys.ts';

export type { Schedule } from '../schedule/keys.ts';

/** `min <= sum of coefficient * variable <= max`. For an array variable, give one coefficient or a list. */
export interface LinearConstraint {
  readonly coefficients: Readonly<Record<string, number | readonly number[]>>;
  readonly min?: number;
  readonly max?: number;
  readonly equals?: number;
}

/** A linear inequality such as `'a + 2 * b <= 10'`, the same as an object, or any predicate. */
export type Constraint<V extends AnyVariables = Variables> = string | LinearConstraint | ((x: Settings<V>) => boolean);

export interface Progress {
  readonly evaluations: number;
  readonly failures: number;
  /** Under a time limit, the calls that are planned just now. */
  readonly budget: number;
  readonly phase: Phase;
}

export interface StudyEvents<V extends AnyVariables = Variables> {
  /** The config is sound and the first trial is about to run. `evaluations` is above 0 for a resumed study. */
  start: (progress: Progress) => void;
  trial: (trial: FinishedTrial<V>, progress: Progress) => void;
  warning: (message: string) => void;
  finish: (result: Result<V>) => void;
}

/** Where plugins come from. */
export interface PluginConfig {
  /** Plugin objects, paths of `.ts` or `.js` files, or names of npm packages. */
  readonly plugins?: readonly (string | Plugin<PluginKind, unknown> | readonly Plugin<PluginKind, unknown>[])[];
  /** A parent for the study's own container. It may hold plugins under `PLUGIN`, and services for `context.inject`. */
  readonly container?: DependencyContainer;
}

/** What runs, and where. */
export interface SimulationConfig<V extends AnyVariables = Variables, Returned extends Countable = Countable>
  extends PluginConfig {
  readonly simulator: SimulatorFunction<NoInfer<V>, Returned> | SimulatorPlugin<V> | Slot<'simulator'>;
  readonly variables?: V;
  /** Which of the simulator's named responses counts; in a study, also a statistic such as `'quantile(cost, 0.95)'`. */
  readonly objective?: string;
  readonly seed?: number;
  /** How many trials run at once. Unless the study is eager or timed, it never changes the answer. */
  readonly workers?: number;
  readonly executor?: Slot<'executor'>;
  /** Aborting it stops the run. */
  readonly signal?: AbortSignal;
}

/** How the budget is spent. */
export interface SearchConfig<V extends AnyVariables = Variables> {
  readonly goal?: Goal;
  /** Two to four objectives, each with its goal, in place of `objective` and `goal`. */
  readonly objectives?: Readonly<Record<string, Goal>>;
  /** Limits on what the simulator returns, such as `'wait <= 5'` or `'probability(late > 0) <= 0.05'`. */
  readonly requirements?: string | readonly string[];
  /** A hard cap on simulator calls, confirmation included. */
  readonly budget: number;
  readonly optimizer?: Slot<'optimizer'>;
  /** What is kept back to choose and measure the answer: a share below 1, or a number of calls. */
  readonly confirm?: number;
  /** Today's settings, which the gain is measured from. A variable left out starts at its centre. */
  readonly start?: Partial<GivenSettings<NoInfer<V>>>;
  /** Earlier replications, or a CSV file or study folder of them, at no cost in budget. A row without `y` failed. */
  readonly observations?:
    | string
    | readonly { readonly x: GivenSettings<NoInfer<V>>; readonly y?: number; readonly responses?: Responses }[];
  readonly constraints?: Constraint<NoInfer<V>> | readonly Constraint<NoInfer<V>>[];
  readonly commonRandomNumbers?: boolean;
  /** How many trials are proposed together. By default the optimizer decides. */
  readonly batch?: number;
  /** Keeps a journal here, and continues the study if one is there. */
  readonly directory?: string;
  readonly on?: Partial<StudyEvents<NoInfer<V>>>;
}

export interface OptimizeConfig<V extends AnyVariables = Variables, Returned extends Countable = Output>
  extends SimulationConfig<V, Returned>,
    SearchConfig<V>,
    ScheduleConfig {}

/** A study with a limit on the clock needs no budget. */
export interface TimedConfig<V extends AnyVariables = Variables> extends Omit<OptimizeConfig<V, Countable>, 'budget'> {
  readonly time: number | string;
  readonly budget?: number;
}

export interface StudyConfig<V extends AnyVariables = Variables, Returned extends Countable = Output>
  extends SearchConfig<V>,
    PluginConfig,
    Pick<Partial<SimulationConfig<V, Returned>>, 'simulator' | 'variables' | 'objective' | 'seed'> {}

import type { AnyVariables, Countable, Goal, Result, StudyRecord } from '@simlode/core';
import * as engine from '@simlode/engine';
import { hostAt } from './host.ts';

type Limits = string | readonly string[];

/** The keys whose literal values shape the result's type. */
interface Asking<Name extends string, Given extends Limits> {
  readonly objectives?: Readonly<Record<Name, Goal>>;
  readonly requirements?: Given;
}

/** A result that is known to have a `front` if `objectives` were written out, and `requirements` if those were. */
type Answer<V extends AnyVariables, Name extends string, Given extends Limits> = Result<V, Name> &
  (string extends Name ? unknown : Required<Pick<Result<V, Name>, 'front'>>) &
  ([Given] extends [string | readonly [string, ...string[]]] ? Required<Pick<Result<V>, 'requirements'>> : unknown);

/** Spends the budget or the time searching for the best settings, and measures them on fresh replications. */
export function optimize<
  const V extends AnyVariables = AnyVariables,
  Name extends string = string,
  const Given extends Limits = Limits,
  // A call takes the default and `Parameters` the constraint, so programs that read `budget` there get a number.
  Needed extends 'budget' = never,
>(
  config:
    | engine.OptimizeConfig<V, Countable>
    | (engine.TimedConfig<V> & Asking<Name, Given> & NoInfer<Record<Needed, number>>),
): Promise<Answer<V, Name, Given>> {
  return engine.optimize(config, hostAt()) as Promise<Answer<V, Name, Given>>;
}

/** A study for a simulator that Simlode cannot call: ask for trials, run them, and tell their outputs. */
export function createStudy<
  const V extends AnyVariables = AnyVariables,
  Name extends string = string,
  const Given extends Limits = Limits,
>(
  config: engine.StudyConfig<V, Countable> & Asking<Name, Given>,
): Promise<engine.AskAndTell<V, Answer<V, Name, Given>>> {
  return engine.createStudy(config, hostAt()) as Promise<engine.AskAndTell<V, Answer<V, Name, Given>>>;
}

/** Picks the best of a list of settings, with a stated probability. */
export function select<const V extends AnyVariables = AnyVariables>(
  config: engine.SelectConfig<V, Countable>,
): Promise<engine.Selection<V>> {
  return engine.select(config, hostAt()) as Promise<engine.Selection<V>>;
}

/** The trials and the result in a study's folder, also while it runs. */
export async function readStudy(directory: string): Promise<StudyRecord> {
  return engine.readStudy(directory);
}

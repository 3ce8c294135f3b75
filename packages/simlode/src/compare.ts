import type { Comparison, Countable, Variables } from '@simlode/core';
import * as engine from '@simlode/engine';
import { hostAt } from './host.ts';

export type {
  ComparedProblem,
  ComparedRun,
  Comparison,
  ComparisonRow,
  SolvabilityProfile,
  Summary,
} from '@simlode/core';
export type { CompareConfig, CompareOptimizer, CompareProblem, CompareProgress } from '@simlode/engine';

/** Runs each optimizer on each problem several times, and scores what it recommends along the way. */
export function compare<const V extends readonly unknown[] = readonly Variables[]>(
  config: engine.CompareConfig<V, Countable>,
): Promise<Comparison> {
  return engine.compare(config, hostAt());
}

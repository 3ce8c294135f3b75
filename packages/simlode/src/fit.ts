import type { Countable, Plugin, Variables } from '@simlode/core';
import * as engine from '@simlode/engine';
import { hostAt } from './host.ts';

export type { FitSummary } from '@simlode/core';
export type { BandOptions, BandTerms, FitConfig, Model } from '@simlode/engine';

/** What `fit` and `loadModel` give. */
export interface ModelWithResponses<V extends Variables = Variables> extends engine.Model<V> {
  /** The model of each response by its name, this one first. */
  readonly responses: Readonly<Record<string, ModelWithResponses<V>>>;
}

/** Fits a response surface to a simulator, or to replications at hand. */
export function fit<const V extends Variables = Variables>(
  config: engine.FitConfig<V, Countable>,
): Promise<ModelWithResponses<V>> {
  const host = hostAt();
  // Loading the optimizers and simulators would take longer than many a fit.
  const loadBuiltIns = async (): Promise<readonly Plugin[]> => (await import('./model-plugins.ts')).modelPlugins;
  const lean = { ...host, loadBuiltIns, loadOtherBuiltIns: host.loadBuiltIns };
  return engine.fit(config, lean) as Promise<engine.Model> as Promise<ModelWithResponses<V>>;
}

/** A model that `model.save` or `simlode fit` wrote. A kernel or estimator of your own must be among `plugins`. */
export function loadModel(file: string, options: engine.LoadOptions = {}): Promise<ModelWithResponses> {
  return engine.loadModel(file, options, hostAt());
}

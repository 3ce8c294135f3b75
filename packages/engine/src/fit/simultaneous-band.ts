import type { FitSummary } from '@simlode/core';
import { LOG_SQRT_TWO_PI, logNormalCdf, studentQuantile, sum } from '@simlode/numerics';
import type { Edge } from './edges.ts';

/** Where the saddle point is sought. */
const TILTS = Array.from({ length: 200 }, (_, step) => 1.03 ** step / 4);

// These are fitted to the largest errors of default fits, which the `default-bands` benchmark finds.
/** A calibrated deviation has room for misfit at every point, so the largest error is less than it suggests. */
const CALIBRATED_SHARE = 0.55;
const MISFIT = 1.2;
/** Few axes give misfit few places to hide. What it lacks of its whole size falls by this factor with each. */
const MISFIT_DECAY = 0.55;
const MISFIT_FREEDOM = 2.5;
/** With no noise to dwarf it, what the data miss of an interaction in a corner can be many deviations. */
const EXACT_MISFIT_FREEDOM = 1;

/**
 * The logarithm of the Wills functional, E exp(tilt M - tilt² / 2), of the highest standardised error M in the box. Each
 * axis multiplies it by the least of three bounds: its number of values, its crossings, and what its mean peak allows.
 */
function logWills(edges: readonly Edge[], tilt: number): number {
  const crossings = tilt / Math.exp(LOG_SQRT_TWO_PI);
  const ofEdge = ({ levels, length, peak }: Edge): number =>
    Math.min(Math.log(levels), Math.log1p(length * crossings), peak * tilt);
  return sum(edges.map((edge) => edge.count * ofEdge(edge)));
}

/** How many deviations a Gaussian error stays within everywhere with probability `level`, by a saddle point. */
export function gaussianMultiplier(edges: readonly Edge[], level: number): number {
  const logTail = Math.log((1 - level) / 2);
  return Math.min(...TILTS.map((tilt) => tilt + (logWills(edges, tilt) + logNormalCdf(-tilt) - logTail) / tilt));
}

/** The same for a real response, which somewhere departs from its model. */
export function simultaneousMultiplier(edges: readonly Edge[], level: number, summary: FitSummary): number {
  const { chosen, dimension, noise } = summary;
  const freedom = noise === 'none' && (chosen?.terms.includes('joint') ?? true) ? EXACT_MISFIT_FREEDOM : MISFIT_FREEDOM;
  const misfit = MISFIT * (1 - MISFIT_DECAY ** dimension) * studentQuantile((1 + level) / 2, freedom);
  return (chosen ? CALIBRATED_SHARE : 1) * gaussianMultiplier(edges, level) + misfit;
}

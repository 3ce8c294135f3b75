import * as Plot from '@observablehq/plot';
import type { Span } from './ticks.ts';

/** A requirement's verdict on some settings, or a constraint that they break. */
export type Breach = keyof typeof SHADES;

const SHADES = {
  broken: { colour: 'failure', veil: 0.86, tint: 0.22, label: 'Breaks a requirement' },
  unsure: { colour: 'caution', veil: 0.7, tint: 0.14, label: 'May break a requirement' },
  constraint: { colour: 'faint', veil: 0.86, tint: 0.22, label: 'Breaks a constraint' },
} as const;

/** The edges of cells that reach halfway from each place to its neighbours. */
export function edgesAbout(places: readonly number[], [low, high]: Span): number[] {
  return [low, ...places.slice(1).map((place, index) => (place + places[index]) / 2), high];
}

/** Veils the cells that break something. `breaches` goes row by row through the cells between these edges. */
export function shadeMarks(
  breaches: readonly (Breach | undefined)[],
  across: readonly number[],
  up: readonly number[],
): Plot.Markish[] {
  const width = across.length - 1;
  const runs: { x1: number; x2: number; y1: number; y2: number; breach: Breach }[] = [];
  breaches.forEach((breach, cell) => {
    if (breach === undefined) return;
    const [column, row] = [cell % width, Math.floor(cell / width)];
    const [x1, x2, y1, y2] = [across[column], across[column + 1], up[row], up[row + 1]];
    if (column > 0 && breaches[cell - 1] === breach) runs[runs.length - 1].x2 = x2;
    else runs.push({ x1, x2, y1, y2, breach });
  });
  return [...new Set(runs.map(({ breach }) => breach))].flatMap((kind) => {
    const { colour, veil, tint, label } = SHADES[kind];
    // One path, since separate rectangles show seams where their edges round differently.
    const coordinates = runs
      .filter(({ breach }) => breach === kind)
      .map(({ x1, x2, y1, y2 }) => [
        [
          [x1, y1],
          [x2, y1],
          [x2, y2],
          [x1, y2],
          [x1, y1],
        ],
      ]);
    const region = [{ type: 'MultiPolygon', coordinates }];
    return [
      Plot.geo(region, { fill: 'var(--card)', fillOpacity: veil }),
      Plot.geo(region, { fill: `var(--${colour})`, fillOpacity: tint, ariaDescription: label }),
    ];
  });
}

export function shadeLegend(breaches: readonly (Breach | undefined)[]): [classes: string, label: string][] {
  return Object.entries(SHADES)
    .filter(([breach]) => breaches.includes(breach as Breach))
    .map(([, { colour, label }]) => [`shade ${colour}`, label]);
}

import * as Plot from '@observablehq/plot';
import { clamp, type Goal, isActive } from '@simlode/core';
import { figure, thinned } from '../chart/chart.ts';
import { type Breach, edgesAbout, shadeLegend, shadeMarks } from '../chart/shade.ts';
import { axisTicks, hasFewLevels, type Span, spanOf, type Tick } from '../chart/ticks.ts';
import { type Content, html } from '../page/html.ts';
import { legend } from '../page/page.ts';
import { LEVEL_COLOURS } from '../page/style.ts';
import { breachesAt, drawnAxis, type Metamodel, moved, stepsAlong } from './metamodel.ts';

const GRID = 56;
const WIDEST_BAND = 0.3;
const MOST_DOTS = 300;

type Pair = readonly [across: number, up: number];

/** The levels between bands of colour, and the colour of each band. */
interface Shading {
  readonly levels: readonly Tick[];
  colourOf(band: number): string;
}

function levelsWithin({ scale }: Metamodel, span: Span, most: number): Tick[] {
  for (let count = most + 3; count > 1; count--) {
    const levels = scale.ticks(span, count).filter(({ at }) => at > span[0] && at < span[1]);
    if (levels.length <= most) return levels;
  }
  return [];
}

/** Even levels, unless the best band would cover much of the chart and hide the optimum. Then it gets half of them. */
function levelsOf(model: Metamodel, values: readonly number[], goal: Goal): Tick[] {
  const span = spanOf(values);
  const bestBand = (levels: readonly Tick[]): Span =>
    goal === 'minimize' ? [span[0], levels[0]?.at ?? span[1]] : [levels.at(-1)?.at ?? span[0], span[1]];
  const even = levelsWithin(model, span, LEVEL_COLOURS - 1);
  const [low, high] = bestBand(even);
  if (values.filter((value) => value >= low && value <= high).length < WIDEST_BAND * values.length) return even;
  const coarse = levelsWithin(model, span, LEVEL_COLOURS / 2);
  const fine = levelsWithin(model, bestBand(coarse), LEVEL_COLOURS - 1 - coarse.length);
  return [...new Map([...fine, ...coarse].map((level) => [level.label, level])).values()].sort((a, b) => a.at - b.at);
}

/** The strongest colour goes to the best output. */
function shadingOf(levels: readonly Tick[], goal: Goal): Shading {
  return {
    levels,
    colourOf(band) {
      const share = band / Math.max(levels.length, 1);
      return `level${Math.round((goal === 'minimize' ? 1 - share : share) * (LEVEL_COLOURS - 1))}`;
    },
  };
}

/** Where the model is asked along one axis, and the edges of the cells about those places. */
interface Grid {
  readonly places: readonly number[];
  readonly edges: readonly number[];
}

/** It reaches a cell beyond the region, since contours bend within a grid's outer cells. */
function evenGrid([low, high]: Span, size: number): Grid {
  const cell = (high - low) / (size - 2);
  const edges = Array.from({ length: size + 1 }, (_, index) => low + (index - 1) * cell);
  return { edges, places: edges.slice(1).map((edge) => edge - cell / 2) };
}

/** Only values that the variable can take, each with a cell that reaches halfway to its neighbours. */
function steppedGrid(model: Metamodel, axis: number, size: number): Grid {
  const places = stepsAlong(model, axis, size);
  return { places, edges: edgesAbout(places, model.region[axis]) };
}

function contourMark(values: readonly number[], [across, up]: readonly Grid[], shading: Shading): Plot.Markish {
  const [[x1, x2], [y1, y2]] = [spanOf(across.edges), spanOf(up.edges)];
  return Plot.contour(values, {
    x1,
    x2,
    y1,
    y2,
    width: across.places.length,
    height: up.places.length,
    value: Plot.identity,
    thresholds: [spanOf(values)[0] - 1, ...shading.levels.map(({ at }) => at)],
    fill: ({ value }: { value: number }) => fillOf(value, shading),
    stroke: 'var(--card)',
    strokeOpacity: 0.35,
    strokeWidth: 0.6,
    clip: true,
  });
}

function cellMark(values: readonly number[], [across, up]: readonly Grid[], shading: Shading): Plot.Markish {
  const cells = values.map((value, index) => {
    const [column, row] = [index % across.places.length, Math.floor(index / across.places.length)];
    const [[x1, x2], [y1, y2]] = [across.edges.slice(column), up.edges.slice(row)];
    return { x1, x2, y1, y2, fill: fillOf(value, shading) };
  });
  return Plot.rect(cells, { x1: 'x1', x2: 'x2', y1: 'y1', y2: 'y2', fill: 'fill', stroke: 'fill', strokeWidth: 0.7 });
}

function fillOf(value: number, { levels, colourOf }: Shading): string {
  return `var(--${colourOf(levels.filter(({ at }) => at <= value).length)})`;
}

interface Surface {
  readonly marks: Plot.Markish[];
  readonly shading: Shading;
  readonly breaches: readonly (Breach | undefined)[];
}

/** Filled contours; or, where a variable takes few values and nothing lies between them, a cell for each. */
function surfaceOf(model: Metamodel, axes: Pair, goal: Goal): Surface {
  const isStepped = axes.some((axis) => hasFewLevels(model.axes[axis]));
  const grids = axes.map((axis) => (isStepped ? steppedGrid(model, axis, GRID) : evenGrid(model.region[axis], GRID)));
  const cells = grids[1].places.flatMap((y) => {
    const row = moved(model, model.anchor, axes[1], y);
    return grids[0].places.map((x) => moved(model, row, axes[0], x));
  });
  const [values, breaches] = [cells.map((point) => model.mean(point)), breachesAt(model, cells)];
  const [across, up] = grids.map(({ edges }, side) => edges.map((edge) => clamp(edge, ...model.region[axes[side]])));
  const shading = shadingOf(levelsOf(model, values, goal), goal);
  const mark = (isStepped ? cellMark : contourMark)(values, grids, shading);
  return { shading, breaches, marks: [mark, ...shadeMarks(breaches, across, up)] };
}

function ramp({ levels, colourOf }: Shading): Content {
  const every = Math.ceil(Math.max(1, ...levels.map(({ label }) => label.length)) / 7);
  const bands = [undefined, ...levels].map((level, band) => {
    const label = level && (band - 1) % every === 0 && html`<small>${level.label}</small>`;
    return html`<span><i class="${colourOf(band)}"></i>${label}</span>`;
  });
  return html`<div class="ramp ${levels.length > 5 && 'crowded'}">${bands}</div>`;
}

/** The prediction over two axes, through the anchor. */
export function contourChart(model: Metamodel, axes: Pair, goal: Goal): Content {
  const { marks, shading, breaches } = surfaceOf(model, axes, goal);
  const [across, up] = axes.map((axis) => ({ ...drawnAxis(model, axis), span: model.region[axis] }));
  const tried = model.points.filter((point) => axes.every((axis) => isActive(model.axes, axis, point)));
  const dots = thinned(tried, MOST_DOTS).map((point) => axes.map((axis) => point[axis]));
  const chart = figure(`Contours of the prediction over ${across.label} and ${up.label}`, (width) => ({
    height: 210 + 0.3 * width,
    x: { span: across.span, ticks: axisTicks(across, across.span, 0.7 * width), label: across.label },
    y: { span: up.span, ticks: axisTicks(up, up.span, 340), label: up.label },
    marks: [
      ...marks,
      Plot.dot(dots, { r: 2.2, fill: 'var(--card)', stroke: 'var(--ink)', strokeWidth: 0.7, opacity: 0.6 }),
      Plot.dot([axes.map((axis) => model.anchor[axis])], {
        r: 7,
        fill: 'var(--answer)',
        stroke: 'var(--card)',
        strokeWidth: 2,
      }),
    ],
  }));
  const key = legend([['dot answer', 'Best settings'], ['ring muted', 'Trials'], ...shadeLegend(breaches)]);
  return [key, chart, ramp(shading)];
}

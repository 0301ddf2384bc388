// The twin of front/bounds.py: what the proven rows imply for any level and risk.
import { grid, proven } from "./front.js";
import { costOf, marginOf } from "./picking.js";

const ROUNDING = 1e-13;
const knownCorners = new Map();

const boundRows = proven.rows;

export const hasBounds = Boolean(grid) && !proven.isEmpty;

/** No allowed selection has a higher level. */
export const ceilingLevel = BigInt(proven.ceiling);

/** The distinct prices in rising order, each with its best floor at a level. */
function linesAt(level) {
  const [high, low] = [Number(level >> 32n), Number(level & 0xffffffffn)];
  const lines = [];
  let line = null;
  for (let row = 0; row < boundRows.price.length; row++) {
    const price = boundRows.price[row];
    if (line?.price !== price) lines.push((line = { price, floor: 0 }));
    const above = (high - boundRows.levelHigh[row]) * 2 ** 32 + (low - boundRows.levelLow[row]);
    if (above < 0) continue;
    const [floor, lift] = [boundRows.floor[row], boundRows.slope[row] * above];
    line.floor = Math.max(line.floor, floor + lift - ROUNDING * (Math.abs(floor) + Math.abs(lift)));
  }
  return lines;
}

const rise = (left, right) => (right.floor - left.floor) / (right.price - left.price);

function cornersOf(lines) {
  const leastVariance = lines.at(-1)?.price === Infinity ? lines.at(-1).floor : 0;
  const hull = [{ price: 0, floor: lines[0]?.price === 0 ? lines[0].floor : 0 }];
  for (const line of lines) {
    if (line.price === 0 || line.price === Infinity) continue;
    if (rise(hull.at(-1), line) <= leastVariance) continue;
    while (hull.length > 1 && rise(hull.at(-2), hull.at(-1)) <= rise(hull.at(-1), line)) hull.pop();
    hull.push(line);
  }
  let mean = 0; // the means rise, but a subtraction of huge numbers can hide that
  return hull.map((line, at) => {
    const variance = at + 1 < hull.length ? rise(line, hull[at + 1]) : leastVariance;
    mean = Math.max(line.floor - line.price * variance, mean);
    return { mean, variance };
  });
}

/** The corners of the region that holds every selection of a level. */
function cornersAt(level) {
  if (!knownCorners.has(level)) knownCorners.set(level, cornersOf(linesAt(level)));
  return knownCorners.get(level);
}

const costRows = Array.from(proven.costs.floor, (floor, row) => ({
  floor,
  factor: proven.costs.factor[row],
  level: proven.costs.level[row],
}));

/** A larger factor costs no less than a floor, and a smaller one at least its share of it. */
const floorAt = (row, k) =>
  k < row.factor ? row.floor * ((k / row.factor) * (1 - ROUNDING)) : row.floor;

export function leastCostAt(level, k) {
  if (level > ceilingLevel) return Infinity;
  const atCorner = Math.min(...cornersAt(level).map((corner) => costOf(corner, k)));
  const floors = costRows.filter((row) => row.level <= level).map((row) => floorAt(row, k));
  return Math.max(atCorner, ...floors);
}

/** The level that a selection needs to reach a value. */
export function levelFor(value) {
  const level = grid.level(value);
  return level > grid.lowest ? level : grid.lowest;
}

/** A proven lower bound on the cost of reaching a value, or null. */
export const leastCost = (value, k) => (hasBounds ? leastCostAt(levelFor(value), k) : null);

/** The most deviations that can lie between the budget and the mean of a selection. */
export function widestMargin(level, budget) {
  const atCorner = Math.max(...cornersAt(level).map((corner) => marginOf(corner, budget)));
  const over = costRows.filter((row) => row.level <= level && row.floor > budget);
  return Math.min(atCorner, ...over.map((row) => (row.factor * budget) / row.floor));
}

/** The highest value that is not proven to cost more than the budget, or null. */
export function mostValueWithin(budget, k, reachedValue) {
  if (!hasBounds) return null;
  const reached = grid.level(reachedValue);
  let [low, high] = [reached < grid.top ? reached : grid.top, grid.top];
  if (low < high && leastCostAt(low + 1n, k) > budget) high = low;
  while (low < high) {
    const middle = (low + high + 1n) >> 1n;
    if (leastCostAt(middle, k) <= budget) low = middle;
    else high = middle - 1n;
  }
  return grid.value(low);
}

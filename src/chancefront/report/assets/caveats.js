// The twin of front/caveats.py: what an answer's confidence rests on, and what speaks against it.
import { calibration, items, sizeOf, storedDeviationSum, subject } from "./front.js";
import { riskOfMargin } from "./risk.js";
import { isOverLimit } from "./totals.js";
import { amount } from "./wording.js";

const TRIAL_CORRELATION = 0.3;
const CALIBRATED =
  "The confidence comes from the history, and assumes that the future is like the past.";
const UNCALIBRATED =
  "The run ended before the confidence was calibrated, so the margin is the cautious one " +
  "for any distribution: resume it. It assumes that the future is like the past.";

export const roughPercent = (share) =>
  share > 0 && share < 0.001 ? "under 0.1%" : `${Math.floor(share * 1000 + 0.5) / 10}%`;

/** Null where only one chosen cost is uncertain, so that no correlation could matter. */
function riskIfCorrelated({ selection, mean, variance }, mask, limit, distribution) {
  const deviations =
    storedDeviationSum(selection) ??
    items.variance.reduce((sum, own, item) => sum + mask[item] * Math.sqrt(own), 0);
  const together = deviations ** 2;
  if (sizeOf(selection) < 2 || together <= variance * (1 + 1e-9)) return null;
  const blended = (1 - TRIAL_CORRELATION) * variance + TRIAL_CORRELATION * together;
  return riskOfMargin(Math.max(limit - mean, 0) / Math.sqrt(blended), distribution);
}

/** `totals` are the selection's in the history, or null. */
export function caveatOf(answer, mask, totals, distribution) {
  const isObserved = distribution === "observed";
  if (!(answer.variance || (isObserved && sizeOf(answer.selection)))) return null;
  const limit = answer.budget ?? answer.cost;
  const rows = totals && totals.length;
  const overruns = totals && totals.filter((total) => isOverLimit(total, limit)).length;
  const isIndependent = !subject.isCorrelated && !isObserved;
  const risk = isIndependent ? riskIfCorrelated(answer, mask, limit, distribution) : null;
  const sentences = [];
  if (rows) {
    const share = `${amount(overruns)} of ${amount(rows)} rows (${roughPercent(overruns / rows)})`;
    sentences.push(`In the history, this selection went over in ${share}.`);
  }
  if (isObserved) sentences.push(calibration.isScored ? CALIBRATED : UNCALIBRATED);
  else if (rows) {
    sentences.push("Solve with --distribution observed to take the confidence from there.");
  }
  if (risk !== null) {
    const [costs, overrun] = subject.isTime ? ["times", "being late"] : ["costs", "going over"];
    sentences.push(
      `If the ${costs} had a correlation of ${TRIAL_CORRELATION}, the risk of ${overrun} would be ` +
        `${distribution === "any" ? "up to " : ""}${roughPercent(risk)}.`,
    );
  }
  if (!sentences.length) return null;
  const text = sentences.join(" ");
  return { text, history_overruns: overruns, history_rows: rows, risk_if_correlated: risk };
}

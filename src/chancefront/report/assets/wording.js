// The twin of front/wording.py: an answer in plain words.
import { isFound } from "./answering.js";
import { decimalOf, difference, digitsText, numberOf, rounded, shifted } from "./decimals.js";
import { grid, sizeOf, subject } from "./front.js";

const LARGE_ODDS = [
  [15, "quadrillion"],
  [12, "trillion"],
  [9, "billion"],
  [6, "million"],
];
const LEAST_SHOWN_RISK = 1e-18;

export const STATUS_LABELS = {
  optimal: "Proven best",
  feasible: "Best found",
  infeasible: "Proven impossible",
  not_found: "No answer found",
};

export const amount = (number) => digitsText(decimalOf(number), 6);

export const percent = (share) => digitsText(shifted(decimalOf(share), 2), 3) + "%";

export const counted = (count, noun) => `${amount(count)} ${noun}${count === 1 ? "" : "s"}`;

export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export function confidenceText(risk) {
  if (risk > 0 && risk < LEAST_SHOWN_RISK) return `over ${confidenceText(LEAST_SHOWN_RISK)}`;
  return digitsText(difference(decimalOf(100), rounded(shifted(decimalOf(risk), 2), 3))) + "%";
}

export function odds(risk) {
  if (risk < LEAST_SHOWN_RISK) return `less than ${odds(LEAST_SHOWN_RISK)}`;
  const times = rounded(decimalOf(1 / risk), 3);
  const [zeros, name] = LARGE_ODDS.find(([size]) => numberOf(times) >= 10 ** size) ?? [0, ""];
  return `1 time in ${digitsText(shifted(times, -zeros), 3)} ${name}`.trim();
}

export function describe(answer, distribution) {
  const question = questionText(answer);
  if (isFound(answer)) {
    const meaning = meaningText(answer, distribution);
    return { question, decision: decisionText(answer), meaning, proof: proofText(answer) };
  }
  const proof =
    answer.status === "infeasible"
      ? "It is proven that no selection meets this demand."
      : "The search ended without an answer, but one may exist.";
  return { question, decision: `${capitalised(answer.note)}.`, meaning: "", proof };
}

export function questionText({ at_least: atLeast, budget, risk }) {
  if (atLeast !== null && budget !== null) {
    return `What is the safest way to ${aim(atLeast)} within a budget of ${amount(budget)}?`;
  }
  const sure = `at ${confidenceText(risk)} confidence`;
  if (atLeast !== null) return `What is the cheapest way to ${aim(atLeast)}, ${sure}?`;
  return `What is the most that a budget of ${amount(budget)} buys, ${sure}?`;
}

function aim(value) {
  if (subject.value === "sum") return `reach a value of ${amount(value)}`;
  if (subject.value === "count") return `have ${counted(value, "item")}`;
  const total = grid.value(grid.total);
  if (subject.weighted) return `cover a weight of ${amount(value)} out of ${amount(total)}`;
  const things = `${subject.elementNoun}s`;
  const share = value === total ? "all" : `${amount(value)} of the`;
  return `cover ${share} ${amount(total)} ${things}`;
}

function decisionText({ selection, value, variance, cost, risk }) {
  if (!sizeOf(selection)) return "Choose nothing, at no cost.";
  const purpose = subject.value === "count" ? "" : ` to ${aim(value)}`;
  const choice = `Choose ${counted(sizeOf(selection), subject.noun)}${purpose}.`;
  if (!variance) return `${choice} The total cost is ${amount(cost)}.`;
  const sure = `with ${confidenceText(risk)} confidence`;
  return `${choice} The total cost stays within ${amount(cost)} ${sure}.`;
}

function meaningText({ selection, mean, variance, cost, risk }, distribution) {
  if (!variance) {
    return sizeOf(selection) ? "The chosen costs have no variance, so the total is certain." : "";
  }
  const normal = distribution === "normal";
  const hedge = risk < LEAST_SHOWN_RISK ? "" : normal ? "about " : "at most ";
  const assumption = normal
    ? "if the costs are independent and Normal"
    : "whatever the shape of the costs, if they are independent";
  return (
    `Expect to pay ${amount(mean)}, give or take ${amount(Math.sqrt(variance))}. ` +
    `The total goes over ${amount(cost)} ${hedge}${odds(risk)}, ${assumption}.`
  );
}

function proofText({ at_least: atLeast, budget, status, bound, gap }) {
  const safest = atLeast !== null && budget !== null;
  const better = budget === null ? "does this for less" : "within the budget gives more";
  if (status === "optimal")
    return `It is proven that no selection ${safest ? "is safer" : better}.`;
  if (bound === null || (bound === 0 && budget === null)) {
    return "This is the best selection found. There is no proof of how close to the best it is.";
  }
  if (safest) {
    if (bound === 1) return "This is the safest selection found. A safer one may exist.";
    const risk = numberOf(rounded(difference(decimalOf(1), decimalOf(bound)), 3, "down"));
    const limit = `has a confidence above ${confidenceText(risk)}`;
    return `This is the safest selection found. It is proven that none ${limit}.`;
  }
  const distance = gap === null ? "" : `, so the best is at most ${percent(gap)} away`;
  return `It is proven that no selection ${better} than ${amount(bound)}${distance}.`;
}

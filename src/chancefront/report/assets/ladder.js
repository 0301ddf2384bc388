// The same demand at other confidences, and how the choice differs between them.
import { answerTo, askedFor, isFound } from "./answering.js";
import { items, maskOf, positionsWhere, riskLadder } from "./front.js";
import { finestRisk } from "./risk.js";

/** Answers by falling risk, with the present answer among them if its risk is in range. */
export function ladderOf(answer, distribution) {
  const demand = {
    at_least: answer.at_least,
    budget: askedFor(answer) === "value" ? answer.budget : null,
  };
  const rungs = riskLadder
    .filter((risk) => risk >= finestRisk(distribution))
    .map((risk) => (risk === answer.risk ? answer : answerTo({ ...demand, risk }, distribution)));
  const isInRange = answer.risk > riskLadder.at(-1) && answer.risk < riskLadder[0];
  if (isInRange && !rungs.includes(answer)) rungs.push(answer);
  return rungs.filter(isFound).sort((one, other) => other.risk - one.risk);
}

/** The items that every rung chooses, and those that only some do: first those that drop out. */
export function swapsOf(rungs) {
  const masks = rungs.map((rung) => maskOf(rung.selection));
  const times = new Uint8Array(items.ids.length);
  const placeSums = new Uint8Array(items.ids.length);
  masks.forEach((mask, place) =>
    mask.forEach((chosen, item) => {
      times[item] += chosen;
      placeSums[item] += chosen * place;
    }),
  );
  const meanPlace = (item) => placeSums[item] / times[item];
  return {
    masks,
    steady: new Set(positionsWhere(times, (item) => times[item] && times[item] === masks.length)),
    swapping: positionsWhere(times, (item) => times[item] && times[item] < masks.length).sort(
      (one, other) => meanPlace(one) - meanPlace(other),
    ),
  };
}

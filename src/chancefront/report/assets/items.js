// The chosen items, and how they change with the confidence.
import { isFound } from "./answering.js";
import { byId, element, setText } from "./dom.js";
import { inputColumns, itinerary, items, listsAll, sizeOf, subject } from "./front.js";
import { amount, confidenceText, counted } from "./wording.js";

const MOST_CHIPS = 100;
const MOST_CHIP_LETTERS = 600;
const MOST_SWAPS = 200;

export const nameColumn = inputColumns.find((column) => column.role === "name");

/** What the input calls an item, or else its id. */
export const nameOf = (item) => nameColumn?.texts[nameColumn.codes[item]] ?? items.ids[item];

export const itemCostText = (item) =>
  `Expected ${subject.costNoun} ${amount(items.mean[item])}, ` +
  `give or take ${amount(Math.sqrt(items.variance[item]))}`;

/** The chosen items at a glance, where they are few. The table lists them in any case. */
export function showChoice({ answer, swaps, chosen }) {
  const size = isFound(answer) ? sizeOf(answer.selection) : 0;
  const isShort = () => chosen.map(nameOf).join("").length <= MOST_CHIP_LETTERS;
  byId("choice").hidden = !size || size > MOST_CHIPS || chosen.length < size || !isShort();
  if (byId("choice").hidden) return byId("chosen").replaceChildren();
  const roleOf = (item) =>
    items.required[item] ? "required" : swaps.steady.has(item) ? "steady" : "swapping";
  const chips = chosen.map((item) =>
    element("li", { class: `chip ${roleOf(item)}`, title: itemCostText(item) }, nameOf(item)),
  );
  byId("chosen").replaceChildren(...chips);
  byId("chosen").classList.toggle("in-order", Boolean(itinerary));
  for (const role of ["required", "steady", "swapping"]) {
    byId(`key-${role}`).hidden = !chosen.some((item) => roleOf(item) === role);
  }
  const task = itinerary ? "take, in order" : "choose";
  setText("choice-title", `The ${counted(size, subject.noun)} to ${task}`);
}

export function showSwaps({ answer, rungs, swaps }) {
  byId("swaps").hidden = !rungs.length;
  byId("swap-scroll").hidden = !swaps.swapping.length;
  if (!rungs.length) return;
  setText("swap-summary", swapSummary(swaps, rungs.at(-1).risk < 1e-5));
  const cell = (tag, place, attributes, ...content) => {
    const node = element(tag, attributes, ...content);
    node.classList.toggle("current", rungs[place] === answer);
    return node;
  };
  const heads = rungs.map(({ risk }, place) =>
    cell(
      "th",
      place,
      { scope: "col", title: confidenceText(risk) },
      element("span", {}, shortConfidence(risk)),
    ),
  );
  byId("swap-head").style.setProperty("--rungs", rungs.length);
  byId("swap-head").replaceChildren(element("th", { scope: "col" }, "Confidence"), ...heads);
  const rows = swaps.swapping.slice(0, MOST_SWAPS).map((item) => {
    const marks = swaps.masks.map((mask, place) => {
      const mark = { role: "img", class: mask[item] ? "in" : "out" };
      mark["aria-label"] = mask[item] ? "chosen" : "not chosen";
      return cell("td", place, {}, element("span", mark));
    });
    const name = element("span", { class: "two-lines" }, nameOf(item));
    const title = `${nameOf(item)}\n${itemCostText(item)}`;
    return element("tr", {}, element("th", { scope: "row", title }, name), ...marks);
  });
  byId("swap-rows").replaceChildren(...rows);
}

/** 99.9999% and beyond go by their number of nines, which can be read at a glance. */
function shortConfidence(risk) {
  const nines = Math.round(-Math.log10(risk));
  if (risk >= 1e-5) return confidenceText(risk);
  return `${risk === Number(`1e-${nines}`) ? "" : "≈ "}${nines} nines`;
}

function swapSummary({ steady, swapping }, hasNines) {
  const among = listsAll ? "" : `Only ${counted(items.ids.length, subject.noun)} are compared. `;
  if (!swapping.length) return `${among}The choice is the same at every confidence compared.`;
  const shown = swapping.length > MOST_SWAPS ? ` The first ${MOST_SWAPS} are shown.` : "";
  return (
    `${among}${counted(steady.size, subject.noun)} ${steady.size === 1 ? "is" : "are"} chosen ` +
    `at every confidence below, and ${amount(swapping.length)} only at some. ` +
    `A bar shows where each of those is chosen${hasNines ? "; 6 nines is 99.9999%" : ""}.${shown}`
  );
}

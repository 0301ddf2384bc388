// The graph, with the chosen nodes marked.
import { isFound } from "./answering.js";
import { items, maskOf, network, positionsWhere } from "./front.js";
import { itemCostText, nameOf } from "./items.js";
import { colour, plotText, trace } from "./plotting.js";

const MOST_LABELS = 30;
const LONGEST_LABEL = 18;

function links() {
  const pairs = [];
  for (let at = 0; at < network.edges.length; at += 2) pairs.push(network.edges.slice(at, at + 2));
  return pairs;
}

function linkTrace(pairs, color, width) {
  const along = (places) => pairs.flatMap(([tail, head]) => [places[tail], places[head], null]);
  return trace("", along(network.x), along(network.y), {
    line: { color, width },
    showlegend: false,
  });
}

function nodeTrace(name, nodes, marker) {
  const note = (node) =>
    items.forbidden[node] ? " (ruled out)" : items.required[node] ? " (required)" : "";
  const text = nodes.map(
    (node) => `${plotText(nameOf(node))}${note(node)}<br>${itemCostText(node)}`,
  );
  const along = (places) => nodes.map((node) => places[node]);
  return trace(name, along(network.x), along(network.y), {
    mode: "markers",
    marker,
    text,
    cliponaxis: false,
  });
}

function nodeLabel(node) {
  const letters = [...nameOf(node)];
  const name =
    letters.slice(0, LONGEST_LABEL).join("") + (letters.length > LONGEST_LABEL ? "…" : "");
  return {
    x: network.x[node],
    y: network.y[node],
    text: plotText(name),
    showarrow: false,
    yshift: 15,
    bgcolor: "#ffffffb0",
    borderpad: 0,
    font: { size: 11, color: colour("ink") },
  };
}

/** The kinds of node, each with its test and look. Later ones are drawn on top. */
function nodeKinds(mask, near, steady, size) {
  const hollow = { size, color: "#fff", line: { color: colour("soft"), width: 1.2 } };
  const large = { size: size * 1.7, line: { color: "#fff", width: 1 } };
  return [
    ["No chosen neighbour", (node) => !mask[node] && !near.has(node), hollow],
    [
      "Next to a chosen node",
      (node) => !mask[node] && near.has(node),
      { size, color: colour("pale") },
    ],
    [
      "Chosen at every confidence",
      (node) => mask[node] && steady.has(node),
      { ...large, color: colour("accent") },
    ],
    [
      "Chosen at only some",
      (node) => mask[node] && !steady.has(node),
      { ...large, color: colour("mark"), symbol: "diamond" },
    ],
  ];
}

export function networkChart({ answer, swaps }, width) {
  const mask = maskOf(answer.selection);
  const pairs = links();
  const served = pairs.filter(([tail, head]) => mask[tail] || mask[head]);
  const near = new Set(served.flatMap((pair) => [...pair]));
  const size = Math.max(4, Math.min(10, width / 6 / Math.sqrt(mask.length)));
  const nodeTraces = nodeKinds(mask, near, swaps.steady, size).map(([name, test, marker]) =>
    nodeTrace(name, positionsWhere(mask, test), marker),
  );
  const chosen = positionsWhere(mask, (node) => mask[node]);
  const labelled = chosen.length <= MOST_LABELS && width >= 600;
  return {
    traces: [
      linkTrace(pairs, colour("line"), 1),
      linkTrace(served, colour("pale"), 1.5),
      ...nodeTraces,
    ],
    layout: {
      xaxis: { visible: false },
      yaxis: { visible: false },
      margin: { l: 8, r: 8, t: 34, b: 8 },
      annotations: labelled ? chosen.map(nodeLabel) : [],
    },
    caption:
      (isFound(answer) ? "" : "Nothing is chosen for this question. ") +
      "Nodes are placed by their links, not by geography. Point at one for its name and cost.",
  };
}

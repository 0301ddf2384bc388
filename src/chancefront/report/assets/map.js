// The map: the sites chosen and the places left out, or the links chosen among the others.
// report/maps.py has laid the coordinates on a plane, so one scale serves both directions.
import { isFound } from "./answering.js";
import { byId, element, setText, svgElement } from "./dom.js";
import { geography, itinerary, items, listsAll, positionsWhere, sizeOf, subject } from "./front.js";
import { itemCostText, nameOf } from "./items.js";
import { amount, capitalised, counted } from "./wording.js";

// Lengths on the screen are in pixels.
const MAP_MARGIN = 34;
const HOVER_REACH = 14;
const LETTER_WIDTH = 6.6;
const MOST_MAP_LABELS = 40;
const LONGEST_MAP_LABEL = 24;
const MOST_ZOOM = 1024;

const camera = { zoom: 1, centre: null, extent: null, width: 0, height: 0, scale: 1 };
let mapLayers = [];

const pairAt = (pairs, at) => [pairs[2 * at], pairs[2 * at + 1]];
const hasPosition = ({ ends }) => ends.every(([x]) => !Number.isNaN(x));

// A shape has one end if it is a dot and two if it is a line, a name, and perhaps its item.
const placeShape = (place) => ({
  ends: [pairAt(geography.places, place)],
  name: geography.placeIds[place],
});

function itemShape(item) {
  const { links, places, sites } = geography;
  const ends = links
    ? pairAt(links, item).map((end) => pairAt(places, end))
    : [pairAt(sites, item)];
  return { ends, name: nameOf(item), item };
}

const layerOf = (kind, title, width, shapes, isLabelled = false) => ({
  kind,
  title,
  width,
  shapes: shapes.filter(hasPosition),
  isLabelled,
});

/** Dots shrink as they grow many, between a largest and a smallest width. */
const dotWidth = (count, largest, smallest) =>
  Math.max(smallest, Math.min(largest, (12 * largest) / Math.sqrt(count)));

function linkLayers({ mask, chosen }) {
  const times = new Map(); // How many chosen links meet at each node.
  for (const node of chosen.flatMap((link) => pairAt(geography.links, link))) {
    times.set(node, (times.get(node) ?? 0) + 1);
  }
  const ends = itinerary ? [...times.keys()].filter((node) => times.get(node) === 1) : [];
  const nodes = [...geography.placeIds.keys()].sort((a, b) => times.has(b) - times.has(a));
  const others = positionsWhere(mask, (link) => !mask[link]);
  const isSmall = nodes.length <= MOST_MAP_LABELS;
  const width = itinerary ? 4 : dotWidth(chosen.length, 4, 1.2);
  return [
    layerOf("link-left", "Not chosen", 1.3, others.map(itemShape)),
    layerOf("link-chosen", itinerary ? "The route" : "Chosen", width, chosen.map(itemShape)),
    layerOf("node", "", 7, isSmall ? nodes.map(placeShape) : [], true),
    layerOf("end", "Start and end", 12, ends.length === 2 ? ends.map(placeShape) : [], true),
  ];
}

/** A place's state is unknown where an item that the page does not name may cover it. */
function placeStates({ answer, mask, chosen }) {
  const { starts, coveredBy, hasUnlisted } = geography;
  return geography.placeIds.map((_, place) => {
    if (!starts || !isFound(answer)) return "unknown";
    const sites = coveredBy.subarray(starts[place], starts[place + 1]);
    if (sites.some((site) => mask[site])) return "covered";
    return hasUnlisted[place] && chosen.length < sizeOf(answer.selection) ? "unknown" : "left";
  });
}

function siteLayers(view) {
  const { sites, edges = [] } = geography;
  const states = placeStates(view);
  const inState = (state) => positionsWhere(states, (at) => states[at] === state).map(placeShape);
  const [others, chosen] = [0, 1].map((isIn) =>
    sites ? positionsWhere(view.mask, (item) => view.mask[item] === isIn).map(itemShape) : [],
  );
  const lines = Array.from({ length: edges.length / 2 }, (_, edge) => ({
    ends: pairAt(edges, edge).map((end) => pairAt(sites, end)),
  }));
  const [things, spots] = [subject.noun, subject.elementNoun].map(
    (noun) => `${capitalised(noun)}s`,
  );
  const [width, missed] = [dotWidth(states.length, 7, 2), inState("left")];
  return [
    layerOf("edge", "", 1, lines),
    layerOf("place", spots, width, inState("unknown")),
    layerOf("place-covered", `${spots} covered`, width, inState("covered")),
    layerOf("site-left", `${things} not chosen`, dotWidth(others.length, 6, 0.8), others),
    layerOf("place-left", `${spots} left out`, dotWidth(missed.length, 8, 2), missed),
    layerOf("site-chosen", `${things} chosen`, dotWidth(4 * chosen.length, 11, 3), chosen, true),
  ];
}

function onScreen([x, y]) {
  const { centre, scale, width, height } = camera;
  return [width / 2 + (x - centre[0]) * scale, height / 2 - (y - centre[1]) * scale];
}

function layerPath({ kind, width, shapes }) {
  const at = (end) => onScreen(end).map((length) => Math.round(10 * length) / 10);
  const strokes = shapes.map(({ ends }) => `M${at(ends[0])}${ends[1] ? `L${at(ends[1])}` : "h0"}`);
  return svgElement("path", { class: kind, "stroke-width": width, d: strokes.join("") });
}

/** The names of the few dots in sight, from the top layer down, as far as they do not overlap. */
function mapLabels() {
  const [boxes, labels] = [[], []];
  const isInSight = ([x, y]) => x >= 0 && x <= camera.width && y >= 0 && y <= camera.height;
  for (const { shapes } of mapLayers.filter((layer) => layer.isLabelled).reverse()) {
    const inSight = shapes.filter(({ ends }) => isInSight(onScreen(ends[0])));
    for (const { ends, name } of inSight.length <= MOST_MAP_LABELS ? inSight : []) {
      const letters = [...name];
      const text =
        letters.length > LONGEST_MAP_LABEL
          ? `${letters.slice(0, LONGEST_MAP_LABEL).join("")}…`
          : name;
      const [[across, up], half] = [onScreen(ends[0]), (text.length * LETTER_WIDTH) / 2];
      const [x, y] = [Math.min(Math.max(across, half), camera.width - half), up - 11];
      const overlaps = (box) => Math.abs(box.x - x) < box.half + half && Math.abs(box.y - y) < 13;
      if (boxes.some(overlaps)) continue;
      boxes.push({ x, y, half });
      labels.push(svgElement("text", { x, y, "text-anchor": "middle" }, text));
    }
  }
  return labels;
}

/** A bar of a round length, at most a quarter as wide as the map. */
function scaleBar() {
  const most = camera.width / 4 / camera.scale;
  const unit = 10 ** Math.floor(Math.log10(most));
  const length = unit * ([5, 2].find((times) => times * unit <= most) ?? 1);
  const inKm = length < 1 ? `${amount(1000 * length)} m` : `${amount(length)} km`;
  const [y, pixels] = [camera.height - 8, length * camera.scale];
  return [
    svgElement("path", { class: "scale", d: `M10,${y - 5}v5h${pixels}v-5` }),
    svgElement(
      "text",
      { id: "map-scale", x: 16 + pixels, y },
      geography.onGlobe ? inKm : amount(length),
    ),
  ];
}

function drawMap() {
  const [drawing, [across, up]] = [byId("map-drawing"), camera.extent];
  camera.width = drawing.parentNode.clientWidth;
  const room = [camera.width, Math.min(560, 1.3 * camera.width)].map(
    (side) => side - 2 * MAP_MARGIN,
  );
  const fitting = across || up ? Math.min(room[0] / across, room[1] / up) : room[0];
  camera.height = Math.max(up * fitting + 2 * MAP_MARGIN, 200);
  camera.scale = fitting * camera.zoom;
  camera.centre = camera.extent.map((length, side) =>
    camera.zoom > 1 ? Math.min(Math.max(camera.centre[side], 0), length) : length / 2,
  );
  drawing.setAttribute("viewBox", `0 0 ${camera.width} ${camera.height}`);
  drawing.classList.toggle("zoomed", camera.zoom > 1);
  drawing.replaceChildren(...mapLayers.map(layerPath), ...mapLabels(), ...scaleBar());
  byId("map-out").disabled = camera.zoom === 1;
  byId("map-in").disabled = camera.zoom === MOST_ZOOM;
  setText("map-tip", "");
}

function keyEntry({ kind, title, shapes }) {
  const isLine = shapes[0].ends.length === 2;
  const look = { class: kind, "stroke-width": isLine ? 3 : 9, d: isLine ? "M2,7h14" : "M9,7h0" };
  const sample = svgElement("svg", { "aria-hidden": true }, svgElement("path", look));
  const isPart = kind.startsWith("place")
    ? geography.placeIds.length < geography.placeCount
    : !listsAll;
  const count = ` (${amount(shapes.length)}${isPart ? " shown" : ""})`;
  return element("span", {}, sample, title, kind === "end" ? "" : count);
}

function mapCaption({ chosen }) {
  const { links, sites, placeIds, placeCount, onGlobe } = geography;
  const unplaced = links || sites ? chosen.filter((item) => !hasPosition(itemShape(item))) : chosen;
  return [
    onGlobe && "North is up.",
    !listsAll && `It shows ${amount(items.ids.length)} of ${counted(subject.size, subject.noun)}.`,
    !links &&
      placeIds.length < placeCount &&
      `It shows a sample of ${amount(placeIds.length)} of the ${amount(placeCount)} places.`,
    unplaced.length &&
      `It lacks ${counted(unplaced.length, `chosen ${subject.noun}`)} without coordinates.`,
  ]
    .filter(Boolean)
    .join(" ");
}

export function showMap(view) {
  mapLayers = geography.links ? linkLayers(view) : siteLayers(view);
  const named = mapLayers.filter(({ title, shapes }) => title && shapes.length);
  byId("map-key").replaceChildren(...named.reverse().map(keyEntry));
  setText("map-caption", mapCaption(view));
  drawMap();
}

function pixelsTo({ ends }, [x, y]) {
  const [[left, top], [right, bottom]] = [ends[0], ends.at(-1)].map(onScreen);
  const [across, down] = [right - left, bottom - top];
  const along = ((x - left) * across + (y - top) * down) / (across ** 2 + down ** 2 || 1);
  const share = Math.min(Math.max(along, 0), 1);
  return Math.hypot(left + share * across - x, top + share * down - y);
}

function pointerPlace({ clientX, clientY }) {
  const { left, top } = byId("map-drawing").getBoundingClientRect();
  return [clientX - left, clientY - top];
}

/** Name the shape nearest to the pointer. Of two that it touches, the upper one wins. */
function showTip(event) {
  const [x, y] = pointerPlace(event);
  let [nearest, least] = [null, HOVER_REACH];
  for (const layer of mapLayers) {
    for (const shape of layer.shapes) {
      const distance = Math.max(pixelsTo(shape, [x, y]) - layer.width / 2, 0);
      if (shape.name && distance <= least) [nearest, least] = [{ ...shape, layer }, distance];
    }
  }
  if (!nearest) return setText("map-tip", "");
  const { name, item, layer } = nearest;
  const lines = [name, layer.title, item !== undefined && itemCostText(item)];
  setText("map-tip", lines.filter(Boolean).join("\n"));
  const shift = [x > camera.width / 2, y > camera.height / 2].map((isFar) =>
    isFar ? "calc(-100% - 10px)" : "10px",
  );
  Object.assign(byId("map-tip").style, {
    left: `${x}px`,
    top: `${y}px`,
    translate: shift.join(" "),
  });
}

function panBy(right, down) {
  camera.centre = [camera.centre[0] - right / camera.scale, camera.centre[1] + down / camera.scale];
}

function zoomBy(times) {
  camera.zoom = Math.min(Math.max(camera.zoom * times, 1), MOST_ZOOM);
  drawMap();
}

export function setUpMap() {
  const drawing = byId("map-drawing");
  byId("map").hidden = false;
  camera.extent = [0, 0];
  for (const pairs of [geography.places, geography.sites ?? []]) {
    pairs.forEach(
      (length, at) => (camera.extent[at % 2] = Math.max(camera.extent[at % 2], length || 0)),
    );
  }
  byId("map-in").addEventListener("click", () => zoomBy(2));
  byId("map-out").addEventListener("click", () => zoomBy(1 / 2));
  drawing.addEventListener("dblclick", (event) => {
    const [x, y] = pointerPlace(event);
    panBy((camera.width / 2 - x) / 2, (camera.height / 2 - y) / 2);
    zoomBy(2);
  });
  drawing.addEventListener("pointerdown", (event) => {
    drawing.setPointerCapture(event.pointerId);
    showTip(event);
  });
  drawing.addEventListener("pointermove", (event) => {
    if (!event.buttons || camera.zoom === 1) return showTip(event);
    panBy(event.movementX, event.movementY);
    drawMap();
  });
  drawing.addEventListener("mouseleave", () => setText("map-tip", ""));
  addEventListener("resize", drawMap);
}

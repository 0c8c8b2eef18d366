// Draws a failure's timeline and steps through it. The data is the JSON
// report's. The user's text only ever becomes text nodes.
"use strict";

const failures = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);

let failure = null; // The one on show.
let position = 0; // How many of its steps have run.
let boxes = []; // The element of each step.

/** Spells out the characters that would hide or reverse the text around them. */
function printable(text) {
  return String(text).replace(
    /[\0-\x08\x0b-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g,
    (c) => {
      const code = c.charCodeAt(0).toString(16);
      return code.length <= 2 ? "\\x" + code.padStart(2, "0") : "\\u" + code.padStart(4, "0");
    });
}

function make(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children.map((c) => (c instanceof Node ? c : printable(c))));
  return node;
}

function makeSvg(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const placeOf = (step) => `${step.file.split("/").pop()}:${step.line}`;
const laneOf = (step) => failure.threads.findIndex((t) => t.thread === step.thread);
const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const hasCycle = () => failure.cycle_start < failure.trace.length;

// The timeline.

function stepBox(step, index) {
  const oneFile = failure.listings.length === 1;
  const detail = make("small", "");
  if (step.line && step.op !== "flush")
    detail.append(printable(oneFile ? `line ${step.line}` : placeOf(step)));
  if (step.cell !== undefined && step.op !== "flush")
    detail.append(", " + (step.volatile ? "volatile" : step.order));
  const body = make("span", "body", make("span", "action", step.text), detail);
  if (step.note) body.append(make("small", "note", step.note));
  const box = make("button", "step", make("span", "number", index + 1), body);
  box.classList.toggle("buffered", Boolean(step.buffered));
  box.classList.toggle("flush", step.op === "flush");
  box.classList.toggle("stale", step.missed !== undefined);
  box.classList.toggle("early", step.passes !== undefined);
  box.classList.toggle("culprit", Boolean(step.culprit));
  box.addEventListener("click", () => goTo(index + 1));
  return box;
}

function drawTimeline() {
  const timeline = byId("timeline");
  timeline.replaceChildren();
  timeline.style.setProperty("--lanes", failure.threads.length);
  const put = (node, row, column) => {
    node.style.gridRow = row;
    node.style.gridColumn = column;
    timeline.append(node);
    return node;
  };
  // The titles come first, and the cycle's caption has a row of its own.
  const rowOf = (index) => index + (index >= failure.cycle_start ? 3 : 2);
  const end = rowOf(failure.trace.length);
  failure.threads.forEach((thread, lane) => {
    put(make("div", "lane"), `1 / ${end}`, 2 * lane + 2);
    put(make("div", "lane-title", thread.name), 1, 2 * lane + 2);
  });
  if (hasCycle()) {
    const top = failure.cycle_start + 2;
    put(make("div", "cycle"), `${top} / ${end}`, "1 / -1");
    put(make("div", "cycle-title", capitalised(failure.cycle_caption)), top, "2 / -2");
  }
  boxes = failure.trace.map((step, index) =>
    put(stepBox(step, index), rowOf(index), 2 * laneOf(step) + 2));
  for (const finding of failure.diagnosis.findings)
    for (const index of finding.steps) boxes[index].classList.add("blamed");
  timeline.append(makeSvg("svg", { id: "arrows", "aria-hidden": "true" }));
}

const PAIR_LABELS = { reordered: "reordered", release: "no release", acquire: "no acquire" };
const LEGEND = {
  reads: "a store, and a step that reads it",
  misses: "an earlier store that a load does not see",
  pair: "a pair that is not kept in order",
  race: "the accesses that race",
};

/** Each is {kind, from, to, label}. Only one from a thread's own late store runs up the page. */
function listArrows() {
  const arrows = [];
  for (const { kind, steps, overtaken } of failure.diagnosis.findings) {
    const label = kind === "reordered" && !overtaken ? "unfenced" : PAIR_LABELS[kind];
    if (label && steps[0] !== steps[1])
      arrows.push({ kind: "pair", from: Math.min(...steps), to: Math.max(...steps), label });
  }
  const culprits = failure.trace.flatMap((step, index) => (step.culprit ? [index] : []));
  const racing = failure.kind === "data-race" && culprits.length === 2;
  if (racing) arrows.push({ kind: "race", from: culprits[0], to: culprits[1], label: "race" });
  failure.trace.forEach((step, to) => {
    const isRace = (from) => racing && from === culprits[0] && to === culprits[1];
    if (step.source !== null && step.op !== "flush" && !isRace(step.source))
      arrows.push({ kind: "reads", from: step.source, to });
    if (step.missed !== undefined && !isRace(step.missed))
      arrows.push({ kind: "misses", from: step.missed, to });
  });
  return arrows;
}

/** The gutter that an arrow runs down. Gutter n lies just left of lane n. */
function gutterOf(arrow) {
  const from = laneOf(failure.trace[arrow.from]);
  const to = laneOf(failure.trace[arrow.to]);
  if (from !== to) return from < to ? to : to + 1;
  // Pairs take a lane's outer side, and leave the inner one to the rest.
  const outerIsRight = to > 0 && to === failure.threads.length - 1;
  return outerIsRight === (arrow.kind === "pair") ? to + 1 : to;
}

/** Gives arrows that overlap in one gutter different tracks. */
function assignTracks(arrows) {
  const gutters = new Map();
  const top = (arrow) => Math.min(arrow.from, arrow.to);
  for (const arrow of [...arrows].sort((a, b) => top(a) - top(b))) {
    arrow.gutter = gutterOf(arrow);
    if (!gutters.has(arrow.gutter)) gutters.set(arrow.gutter, []);
    const ends = gutters.get(arrow.gutter);
    const free = ends.findIndex((end) => end < top(arrow));
    arrow.track = free < 0 ? ends.length : free;
    ends[arrow.track] = Math.max(arrow.from, arrow.to);
    arrow.tracks = ends;
  }
}

/** What ends an arrow at (x, y), when it travels in the direction dx. */
function tip(kind, x, y, dx) {
  if (kind === "pair") return "";
  if (kind === "misses") return `M${x - 10 * dx},${y - 4} l${8 * dx},8 m0,-8 l${-8 * dx},8`;
  return `M${x - 7 * dx},${y - 4} L${x - dx},${y} L${x - 7 * dx},${y + 4}`;
}

function arrowShape(kind, shaft, tips) {
  return makeSvg("g", { class: "arrow " + kind },
    makeSvg("path", { class: "shaft", d: shaft }), makeSvg("path", { d: tips }));
}

function drawArrow(arrow, lanes, gutterWidth) {
  const left = arrow.gutter < lanes.length
    ? lanes[arrow.gutter].offsetLeft - gutterWidth
    : lanes.at(-1).offsetLeft + lanes.at(-1).offsetWidth;
  const x = left + (gutterWidth * (arrow.track + 1)) / (arrow.tracks.length + 1);
  // Arrows leave a step below its middle and arrive above it.
  const anchor = (box, height) => {
    const dx = x < box.offsetLeft ? 1 : -1;
    return [box.offsetLeft + (dx > 0 ? 0 : box.offsetWidth),
      box.offsetTop + box.offsetHeight * height, dx];
  };
  const [x1, y1, d1] = anchor(boxes[arrow.from], arrow.kind === "pair" ? 0.3 : 0.65);
  const [x2, y2, d2] = anchor(boxes[arrow.to], { pair: 0.7, misses: 0.6 }[arrow.kind] ?? 0.35);
  const r = 5;
  const ry = y1 < y2 ? r : -r;
  const shape = arrowShape(arrow.kind,
    `M${x1},${y1} H${x + r * d1} Q${x},${y1} ${x},${y1 + ry} V${y2 - ry} ` +
      `Q${x},${y2} ${x + r * d2},${y2} H${arrow.kind === "misses" ? x2 - 6 * d2 : x2}`,
    tip(arrow.kind, x2, y2, d2) + (arrow.kind === "race" ? tip("race", x1, y1, d1) : ""));
  if (arrow.label) {
    const beside = d2 > 0 ? x - 5 : x + 13;
    shape.append(makeSvg("text",
      { transform: `translate(${beside},${(y1 + y2) / 2}) rotate(-90)` }, arrow.label));
  }
  shape.dataset.step = arrow.to;
  return shape;
}

function drawArrows() {
  if (failure.trace.length === 0) return;
  const arrows = listArrows();
  assignTracks(arrows);
  const lanes = [...document.querySelectorAll(".lane")];
  const gutterWidth = parseFloat(getComputedStyle(byId("timeline")).getPropertyValue("--gutter"));
  const layer = document.createDocumentFragment();
  for (const shape of arrows.map((a) => drawArrow(a, lanes, gutterWidth))) layer.append(shape);
  byId("arrows").replaceChildren(layer);
  byId("legend").replaceChildren(...Object.entries(LEGEND)
    .filter(([kind]) => arrows.some((a) => a.kind === kind))
    .map(([kind, text]) => make("li", "",
      makeSvg("svg", { "aria-hidden": "true" },
        arrowShape(kind, kind === "pair" ? "M2,13 V5 H32 V13" : "M0,7 H30", tip(kind, 33, 7, 1))),
      text)));
  dimLaterSteps();
}

// The state at the current step.

/** Before the first step nothing is dimmed, so that the whole can be read. */
function dimLaterSteps() {
  const isLater = (index) => position > 0 && index >= position;
  boxes.forEach((box, index) => {
    box.classList.toggle("later", isLater(index));
    if (index === position - 1) box.setAttribute("aria-current", "step");
    else box.removeAttribute("aria-current");
  });
  for (const shape of byId("arrows").children)
    shape.classList.toggle("later", isLater(Number(shape.dataset.step)));
}

function showMemory(done) {
  const values = failure.cells.map((cell) => cell.initial);
  for (const step of done) if (step.memory !== undefined) values[step.cell] = step.memory;
  const changed = done.at(-1)?.memory === undefined ? -1 : done.at(-1).cell;
  byId("memory").replaceChildren(...failure.cells.map((cell, index) =>
    make("li", index === changed ? "changed" : "", `${cell.name} = ${values[index]}`)));
  byId("memory").parentElement.hidden = failure.cells.length === 0;
}

function showBuffers(done) {
  const flushed = new Set(done.filter((s) => s.op === "flush").map((s) => s.source));
  const stores = (thread) => failure.trace.some((s) => s.thread === thread && s.op === "store");
  const owners = failure.has_buffers ? failure.threads.filter((t) => stores(t.thread)) : [];
  byId("buffers").replaceChildren(...owners.map(({ thread }) => {
    const pending = done
      .filter((step, index) => step.thread === thread && step.buffered && !flushed.has(index))
      .map((step) => make("li", "pending", step.text.replace(/^store /, "")));
    const list = make("ul", "values", ...(pending.length ? pending : [make("li", "empty", "empty")]));
    list.dataset.thread = thread;
    const owner = thread === 0 ? "Main's" : `Thread ${thread}'s`;
    return make("section", "", make("h3", "", `${owner} store buffer`), list);
  }));
}

function showSource(step) {
  const CONTEXT = 5;
  const panel = byId("source");
  panel.hidden = !step?.line;
  if (panel.hidden) return;
  const title = placeOf(step) + (step.function ? `, in ${step.function}` : "");
  panel.replaceChildren(make("h3", "", position === 0 ? "Next: " + title : title));
  const listing = failure.listings[step.listing];
  for (let line = step.line - CONTEXT; line <= step.line + CONTEXT; line++)
    if (line in listing)
      panel.append(make("div", line === step.line && position > 0 ? "line current" : "line",
        make("span", "", line), make("span", "", listing[line])));
}

function showPosition(wanted) {
  const count = failure.trace.length;
  position = Math.max(0, Math.min(wanted, count));
  const done = failure.trace.slice(0, position);
  dimLaterSteps();
  showMemory(done);
  showBuffers(done);
  showSource(done.at(-1) ?? failure.trace[0]);
  byId("position").textContent = position === 0 ? `${count} steps` : `step ${position} of ${count}`;
  byId("first").disabled = byId("back").disabled = position === 0;
  byId("last").disabled = position === count;
  byId("forward").disabled = position === count && !hasCycle();
}

function goTo(wanted) {
  showPosition(wanted);
  boxes[position - 1]?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

const MOVES = {
  first: () => goTo(0),
  back: () => goTo(position - 1),
  forward: () =>
    goTo(position === failure.trace.length && hasCycle() ? failure.cycle_start + 1 : position + 1),
  last: () => goTo(failure.trace.length),
};
const KEYS = { Home: "first", ArrowLeft: "back", ArrowRight: "forward", End: "last" };

// The choice of a failure.

function showFailure(chosen, start) {
  failure = chosen;
  position = 0;
  byId("title").textContent = `${failure.title} under ${failure.model}`;
  const message = capitalised(failure.message ?? "");
  const needsPlace = failure.line && !message.includes(placeOf(failure));
  byId("headline").textContent = printable(needsPlace ? `${message} (${placeOf(failure)})` : message);
  byId("diagnosis").replaceChildren(make("p", "", failure.diagnosis.summary),
    ...failure.diagnosis.findings.filter((finding) => !finding.repeats)
      .map((finding) => make("p", "", finding.text + " ", make("strong", "", finding.advice))));
  byId("output").hidden = !failure.output;
  document.querySelector("#output pre").textContent = printable(failure.output);
  byId("replay").hidden = !failure.replay;
  document.querySelector("#replay code").textContent = printable(failure.replay_options);
  for (const button of document.querySelectorAll("#models button")) {
    const shown = button.closest("tr").dataset.model === failure.model;
    button.setAttribute("aria-pressed", shown);
    button.textContent = shown ? "shown" : "show";
  }
  byId("viewer").hidden = failure.trace.length === 0;
  if (failure.trace.length === 0) return;
  drawTimeline();
  drawArrows();
  showPosition(start);
}

/** An address that ends in #tso/5 opens that model's failure at that step. */
function followAddress() {
  const [model, step] = location.hash.slice(1).split("/");
  showFailure(failures.find((f) => f.model === model) ?? failures[0], parseInt(step, 10) || 0);
}

function start() {
  for (const each of failures.length > 1 ? failures : []) {
    const button = make("button", "");
    button.addEventListener("click", () => showFailure(each, 0));
    document.querySelector(`#models [data-model=${each.model}]`).append(make("td", "", button));
  }
  for (const [id, move] of Object.entries(MOVES)) byId(id).addEventListener("click", move);
  document.addEventListener("keydown", (event) => {
    const move = MOVES[KEYS[event.key]];
    const modified = event.altKey || event.ctrlKey || event.metaKey || event.shiftKey;
    if (!move || modified || byId("diagram")?.contains(event.target)) return;
    if (failure.trace.length === 0) return;
    event.preventDefault();
    move();
  });
  addEventListener("hashchange", followAddress);
  followAddress();
  new ResizeObserver(drawArrows).observe(byId("timeline"));
}

if (failures.length > 0) start();

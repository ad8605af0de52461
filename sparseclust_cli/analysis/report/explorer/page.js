// The report's controls. Users' text reaches the page only as text nodes, and never as markup.

const data = JSON.parse(document.getElementById("data").textContent);
const part = (name, within = document) => within.querySelector(`[data-part="${name}"]`);
const range = (count) => Array.from({ length: count }, (_, index) => index);
const bytes = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
const percent = (share) => `${100 * share}%`;

function make(tag, { style, ...properties } = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  Object.assign(element.style, style);
  element.append(...children);
  return element;
}
const box = (className, ...children) => make("div", { className }, ...children);
const labelled = (text, control) => make("label", {}, `${text} `, control);

// A colouring gives each sample a code, which is a place in its palette.
const unpack = (packed) => ({ ...packed, codes: bytes(packed.codes), palette: data.palettes[packed.palette] });

function byCluster(level) {
  const clusters = range(level.count);
  return {
    name: "cluster",
    codes: level.labels,
    palette: clusters.map((k) => data.clusterColours[k % data.clusterColours.length]),
    keys: clusters.map((k) => String(k + 1)),
  };
}

// What the pointer is over. `describe` takes its place, in shares of the canvas from the top left.
const tip = document.body.appendChild(make("div", { className: "tip", hidden: true }));

function explain(canvas, describe) {
  canvas.onmouseleave = () => (tip.hidden = true);
  canvas.onmousemove = ({ clientX, clientY }) => {
    const { left, top, width, height } = canvas.getBoundingClientRect();
    const inside = (share) => Math.min(Math.max(share, 0), 0.9999);
    tip.textContent = describe(inside((clientX - left) / width), inside((clientY - top) / height));
    tip.hidden = !tip.textContent;
    tip.style.left = `${Math.max(Math.min(clientX + 14, innerWidth - tip.offsetWidth - 20), 0)}px`;
    tip.style.top = `${clientY + 14}px`;
  };
}

// Points are circles, squares, diamonds and triangles in turn, so that colour is not the only cue.
function drawPoint(pen, x, y, radius, shape) {
  const [corners, turn, reach] = [[12, 0, 1], [4, 0.5, 1.25], [4, 0, 1.3], [3, 0, 1.5], [3, 0.5, 1.5]][shape % 5];
  pen.beginPath();
  for (let corner = 0; corner < corners; corner++) {
    const angle = (2 * Math.PI * (corner + turn)) / corners;
    pen.lineTo(x + reach * radius * Math.sin(angle), y - reach * radius * Math.cos(angle));
  }
  pen.fill();
}

function swatch(colour, shape) {
  const canvas = make("canvas", { width: 24, height: 24 });
  const pen = Object.assign(canvas.getContext("2d"), { fillStyle: colour });
  if (shape === undefined) pen.fillRect(0, 0, 24, 24);
  else drawPoint(pen, 12, 12, 8.5, shape);
  return canvas;
}

// With `pick`, the entries are buttons that single out a group, and show the shapes of the points.
function key({ name, palette, keys, isScale }, pick, picked) {
  const title = make("strong", {}, name);
  if (isScale) {
    const style = { background: `linear-gradient(to right, ${palette})` };
    const ends = box("ends", ...keys.map((text) => make("span", {}, text)));
    return box("key", title, make("div", { className: "ramp", style }), ends);
  }
  const entries = keys.map((text, code) => {
    if (!pick) return box("entry", swatch(palette[code]), text);
    const pressed = { className: "entry", ariaPressed: String(code === picked), onclick: () => pick(code) };
    return make("button", pressed, swatch(palette[code], code), text);
  });
  return box("key", title, ...entries);
}

// The heatmap

function cells(codes, width, palette, missing, describe) {
  const height = codes.length / width;
  const canvas = make("canvas", { width, height });
  const pen = canvas.getContext("2d");
  codes.forEach((code, index) => {
    pen.fillStyle = palette[code] ?? missing;
    pen.fillRect(index % width, Math.floor(index / width), 1, 1);
  });
  explain(canvas, (x, y) => describe(Math.floor(x * width), Math.floor(y * height)));
  return box("cells", canvas);
}

function showHeatmap(level) {
  const { samples, names, groups } = level.heatmap;
  const [codes, bars, width] = [bytes(level.heatmap.codes), level.heatmap.bars.map(unpack), samples.length];
  const labels = samples.map((sample) => level.labels[sample]);
  const [palette, limit] = [data.palettes[0], data.limit];
  const who = (column) => `${data.samples[samples[column]]}: cluster ${labels[column] + 1}`;
  const rowNames = (texts) => box("names", ...texts.map((text) => make("div", { title: text }, text)));

  const strips = [{ ...byCluster(level), codes: labels }, ...bars].map((bar, index) => {
    const value = (column) => `\n${bar.name}: ${bar.keys[bar.codes[column]] ?? "not given"}`;
    const describe = (column) => who(column) + (index && !bar.isScale ? value(column) : "");
    return [rowNames([bar.name]), cells(bar.codes, width, bar.palette, "#fff", describe)];
  });
  const body = cells(codes, width, palette, data.unmeasured, (column, row) => {
    const code = codes[row * width + column];
    const sds = limit * ((2 * code) / (palette.length - 1) - 1);
    return `${who(column)}\n${names[row]}: ${code === data.missing ? "not measured" : `${sds.toFixed(1)} sds`}`;
  });
  for (const k of new Set(labels)) {
    const [start, end] = [labels.indexOf(k), labels.lastIndexOf(k) + 1];
    const style = { left: percent(start / width), width: percent((end - start) / width) };
    strips[0][1].append(make("div", { className: "run", style }, k + 1));
    if (start) body.append(make("div", { className: "upright", style: { left: style.left } }));
  }
  let above = 0;
  for (const size of groups.slice(0, -1)) {
    body.append(make("div", { className: "across", style: { top: percent((above += size) / names.length) } }));
  }
  const columns = width <= 60 ? samples.map((sample) => make("div", {}, data.samples[sample])) : ["samples"];
  const scale = { name: "standard deviations from the mean", palette, keys: [`-${limit}`, `+${limit}`], isScale: true };
  const grid = box("heatmap", ...strips.flat(), rowNames(names), body, box(""), box("columns", ...columns));
  part("heatmap").replaceChildren(box("figure", grid, box("keys", ...[scale, ...bars].map((each) => key(each)))));
}

// The maps

function panel(map, colouring, picked, level) {
  const [width, height] = data.maps.length > 1 ? [900, 900] : [1300, 950];
  const canvas = make("canvas", { width, height, role: "img", ariaLabel: `The samples by ${colouring.name}` });
  const [pen, count, { codes, palette, isScale }] = [canvas.getContext("2d"), map.x.length, colouring];
  const x = map.x.map((value) => width * (0.04 + (0.92 * value) / data.grid));
  const y = map.y.map((value) => height * (0.96 - (0.92 * value) / data.grid));
  const radius = Math.min(Math.max(170 / Math.sqrt(count), 2), 10);
  const isFaint = (i) => !palette[codes[i]] || (picked !== null && codes[i] !== picked);
  // The rest go in a scattered order, so that no group hides another by coming later in the file.
  const depth = (i) => (isFaint(i) ? -1 : (i * 0.618034) % 1);
  for (const i of range(count).sort((a, b) => depth(a) - depth(b))) {
    pen.fillStyle = isFaint(i) ? "#ddd" : palette[codes[i]];
    drawPoint(pen, x[i], y[i], radius, isScale || isFaint(i) ? 0 : codes[i]);
  }
  Object.assign(pen, { fillStyle: "#000", textAlign: "center", textBaseline: "middle", lineWidth: 2 });
  for (const i of data.outliers) pen.stroke(new Path2D(`M${x[i] - 9} ${y[i] - 9}l18 18m0 -18l-18 18`));
  Object.assign(pen, { font: "bold 28px system-ui", strokeStyle: "#fff", lineWidth: 6, lineJoin: "round" });
  // Where points are many, or colours repeat, each cluster's number stands at its median.
  for (const k of codes === level.labels && level.count > 1 && count > 200 ? range(level.count) : []) {
    const members = range(count).filter((i) => codes[i] === k);
    const median = (values) => members.map((i) => values[i]).sort((a, b) => a - b)[members.length >> 1];
    for (const draw of ["strokeText", "fillText"]) pen[draw](k + 1, median(x), median(y));
  }
  explain(canvas, (across, down) => {
    const distance = (i) => Math.hypot(x[i] - across * width, y[i] - down * height);
    const i = range(count).reduce((best, other) => (distance(other) < distance(best) ? other : best));
    if (distance(i) > 20) return "";
    const value = palette[codes[i]] ? !isScale && colouring.keys[codes[i]] : "missing";
    const more = value && codes !== level.labels ? `\n${colouring.name}: ${value}` : "";
    return `${data.samples[i]}: cluster ${level.labels[i] + 1}${more}`;
  });
  return box("panel", box("upward", map.axes[1]), canvas, box(""), box("", map.axes[0]));
}

let colourBy = "cluster";

function showMaps(level) {
  const group = (label, kind, places) =>
    places.length ? [make("optgroup", { label }, ...places.map((j) => new Option(data[kind][j].name, `${kind} ${j}`)))] : [];
  const menu = make(
    "select",
    { id: "colour" },
    new Option("cluster"),
    ...group("Annotations", "annotations", range(data.annotations.length)),
    ...group(data.doubted || level.count === 1 ? "Features of the heatmap" : "Leading markers", "features", level.features),
  );
  const figure = box("figure");

  function draw(picked = null) {
    const [kind, place] = colourBy.split(" ");
    const colouring = kind === "cluster" ? byCluster(level) : unpack(data[kind][place]);
    const keys = box("keys", key(colouring, (code) => draw(code === picked ? null : code), picked));
    if (colouring.codes.some((code) => !colouring.palette[code])) keys.append(box("key", box("entry", swatch("#ddd", 0), "missing")));
    if (kind === "features" && colouring.isScale) keys.append(box("key muted", "On the prepared scale."));
    if (data.outliers.length) keys.append(box("key", "\u00d7 outlier"));
    if (!colouring.isScale) keys.append(box("muted", "Click a group to single it out, or point at a sample to name it."));
    figure.replaceChildren(...data.maps.map((map) => panel(map, colouring, picked, level)), keys);
  }
  menu.value = colourBy;
  if (!menu.value) menu.value = colourBy = "cluster";
  menu.onchange = () => {
    colourBy = menu.value;
    draw();
  };
  part("maps").replaceChildren(box("controls", labelled("Colour by", menu)), figure);
  draw();
}

// The markers

const MOST_ROWS = 300;
const signed = (text) => (text.startsWith("-") ? text : `+${text}`);
let sought = "";

function markerColumns({ name, cluster, effect, sds, auc, refits, shares }) {
  const names = name.map((place) => data.names[place]);
  const hasSymbols = names.some(([shown, identifier]) => !shown.startsWith(identifier));
  return [
    { title: "cluster", values: cluster },
    { title: "feature", values: names.map(([shown]) => shown) },
    hasSymbols && { title: "identifier", values: names.map(([, identifier]) => identifier) },
    { title: "direction", values: effect.map((value) => (value < 0 ? "down" : "up")) },
    { title: "effect", values: effect, text: (value, row) => shares?.[row] || signed(Math.abs(value) < 1000 ? value.toPrecision(3) : String(value)) },
    { title: "in sds", values: sds, text: (value) => signed(value.toFixed(1)) },
    { title: "AUC", values: auc, text: (value) => value?.toFixed(2) ?? "" },
    refits && { title: "refits", values: refits, text: (value) => `${Math.round(100 * value)}%` },
  ].filter(Boolean);
}

function showMarkers(level, place) {
  const { name, cluster, rank } = level.markers;
  const columns = markerColumns(level.markers);
  const search = make("input", { id: "search", type: "search", value: sought });
  const only = make("select", { id: "only" }, new Option("all", ""), ...range(level.count).map((k) => new Option(k + 1)));
  const [body, tally] = [make("tbody"), make("span", { className: "muted", role: "status" })];
  const alphabet = new Intl.Collator("en", { numeric: true });
  let order = range(name.length).sort((a, b) => rank[a] - rank[b]); // Each cluster's best come first.

  function fill() {
    const wanted = (sought = search.value).trim().toLowerCase();
    const matches = (row) => data.names[name[row]].some((text) => text.toLowerCase().includes(wanted));
    const rows = order.filter((row) => (!only.value || cluster[row] === Number(only.value)) && matches(row));
    const cell = ({ values, text }, row) => make("td", { className: text ? "number" : "" }, text ? text(values[row], row) : values[row]);
    body.replaceChildren(...rows.slice(0, MOST_ROWS).map((row) => make("tr", {}, ...columns.map((column) => cell(column, row)))));
    const first = rows.length > MOST_ROWS ? `; the first ${MOST_ROWS} are shown` : "";
    tally.textContent = `${rows.length.toLocaleString("en")} of ${name.length.toLocaleString("en")} markers${first}`;
  }

  function sortBy({ values, text }, heading) {
    const isDescending = heading.ariaSort ? heading.ariaSort === "ascending" : Boolean(text);
    for (const other of headings) other.ariaSort = null;
    heading.ariaSort = isDescending ? "descending" : "ascending";
    const compare = text ? (a, b) => a - b : alphabet.compare;
    const blankLast = (a, b) => (values[a] === null) - (values[b] === null);
    order = range(name.length).sort((a, b) => blankLast(a, b) || (isDescending ? -1 : 1) * compare(values[a], values[b]));
    fill();
  }

  const headings = columns.map((column, index) =>
    make("th", { className: column.text ? "number" : "" }, make("button", { onclick: () => sortBy(column, headings[index]) }, column.title)),
  );
  search.oninput = only.onchange = fill;
  const table = make("table", {}, make("thead", {}, make("tr", {}, ...headings)), body);
  place.replaceChildren(box("controls", labelled("Search", search), labelled("Cluster", only), tally), box("pane", table));
  fill();
}

// The levels

function show(level) {
  for (const section of document.querySelectorAll('[data-part^="level "]')) {
    section.hidden = section.dataset.part !== `level ${level.count}`;
    const markers = part("markers", section);
    if (markers && section.hidden) markers.replaceChildren();
    else if (markers) showMarkers(level, markers);
  }
  showHeatmap(level);
  if (data.maps.length) showMaps(level);
}

const chosen = data.levels.findIndex(({ count }) => count === data.chosen);
if (data.levels.length > 1) {
  const words = ({ count }) =>
    (count === 1 ? "one group" : `${count} clusters`) + (count === data.chosen ? " (chosen)" : data.doubted ? " (no evidence)" : "");
  const menu = make("select", { id: "level" }, ...data.levels.map((level) => new Option(words(level), level.count)));
  menu.selectedIndex = chosen;
  menu.onchange = () => show(data.levels[menu.selectedIndex]);
  part("switch").append(box("controls", labelled("Level", menu)));
}
show(data.levels[chosen]);

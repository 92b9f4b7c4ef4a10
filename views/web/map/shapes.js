// The data: areas, lines and dots, as views/maps.py describes them.

const marked = new Set();

class Shapes {
  constructor(view) {
    this.view = view;
    this.drawn = L.layerGroup().addTo(view.map);
    this.heads = L.layerGroup().addTo(view.map);
    this.marks = L.layerGroup().addTo(view.map);
    this.areaRenderer = L.svg({ pane: "areas", padding: 0.3 });
    this.areas = [];
    this.clear();
  }

  clear() {
    for (const area of this.areas) area.remove();
    Object.assign(this, { areas: [], lines: [], dots: [] });
    this.drawn.clearLayers();
    this.heads.clearLayers();
    this.marks.clearLayers();
  }

  draw({ areas, lines, dots, tiles, changes }) {
    const { scale, data: { colours } } = this.view;
    this.drawn.clearLayers();
    this.shade(areas, tiles);
    const redZone = { color: colours.red, weight: areas.length > 150 ? 1 : 2, fillColor: this.hatch(), fillOpacity: 1 };
    areas.forEach((area, at) => area.red_zone && this.add(this.outline(at, redZone)));
    this.mark(changes);

    this.lines = lines.map((line) => {
      const [path, weight] = [unpack(line.path, 1e5), line.width * scale];
      const style = { color: line.colour, weight, opacity: line.faint ? 0.35 : 0.9, interactive: Boolean(line.tip) };
      const dashes = line.dashed ? { dashArray: [4 + 1.5 * weight, 3 + weight], lineCap: "butt" } : {};
      return { ...line, path, weight, layer: this.add(L.polyline(path, { ...style, ...dashes }), line.tip && line) };
    });
    this.dots = dots.map((dot) => ({ ...dot, radius: dot.radius * scale }));
    for (const dot of this.dots.filter((dot) => dot.radius)) {
      this.add(symbol(dot, colours), dot);
      if (dot.red_zone) this.add(L.circleMarker(latLng(dot.at), { ...redZone, radius: dot.radius, interactive: false }));
    }
  }

  // Areas stay on the map from one plan to the next, and only take a new colour.
  shade(areas, tiles) {
    const { map, ground } = this.view;
    const style = { renderer: this.areaRenderer, smoothFactor: 0.4, color: "#fff", weight: areas.length > 300 ? 0.4 : 0.8 };
    areas.forEach((area, at) => {
      const layer = (this.areas[at] ??= L.polygon(ground.outlines[at], style)
        .bindTooltip((own) => tooltip(own.shape), { sticky: true })
        .addTo(map));
      layer.setStyle({ fillColor: area.colour, fillOpacity: tiles ? 0.6 : 1 });
      describe(layer, area);
      if (layer.isTooltipOpen()) layer.getTooltip().update();
    });
  }

  outline(at, style) {
    const fixed = { smoothFactor: 0.4, interactive: false };
    return L.polygon(this.view.ground.outlines[at], { ...fixed, ...style });
  }

  // The marks fade by themselves, and a change is marked once.
  mark(changes) {
    if (!changes || marked.has(changes.id)) return;
    marked.add(changes.id);
    this.marks.clearLayers();
    const { scale, data: { colours, words } } = this.view;
    const style = { color: colours.changed, weight: 2.5, fill: false, interactive: false, className: "changed" };
    for (const at of changes.areas) this.outline(at, style).addTo(this.marks);
    for (const [lon, lat, radius] of changes.dots) {
      L.circleMarker([lat, lon], { ...style, radius: 1.2 * radius * scale + 4 }).addTo(this.marks);
    }
    this.key?.remove();
    const key = element("div", { className: "chip changed", textContent: words.changed });
    key.style.setProperty("--colour", colours.changed);
    this.key = control("topright", key).addTo(this.view.map);
    key.onanimationend = () => this.key.remove() && this.marks.clearLayers();
  }

  add(layer, shape) {
    layer.addTo(this.drawn);
    if (shape) describe(layer.bindTooltip(() => tooltip(shape), { sticky: true }), shape);
    return layer;
  }

  // An arrow stops short of the dot that it points to, and takes its direction from its last stretch.
  aimArrows() {
    const { map, scale } = this.view;
    const radii = new Map(this.dots.toSorted((a, b) => a.radius - b.radius).map((dot) => [spotOf(latLng(dot.at)), dot.radius]));
    const place = (point) => map.unproject(point);
    this.heads.clearLayers();
    for (const line of this.lines.filter((line) => line.arrow)) {
      const whole = line.path.map((at) => map.project(at));
      const length = lengthOf(whole);
      const gap = Math.min((radii.get(spotOf(line.path.at(-1))) ?? 0) * 1.2 + 1, length / 3);
      const size = Math.min(6 * scale + 1.6 * line.weight, length / 2);
      if (size < 2) continue;
      const [tip, shaft] = [shortened(whole, gap).at(-1), shortened(whole, gap + 0.8 * size)];
      const along = tip.subtract(shaft.at(-1)).divideBy(0.8);
      const [base, side] = [tip.subtract(along), L.point(-along.y, along.x).multiplyBy(0.45)];
      const corners = [tip, base.add(side), base.subtract(side)].map(place);
      line.layer.setLatLngs(shaft.map(place));
      const style = { stroke: false, fillColor: line.colour, fillOpacity: line.faint ? 0.35 : 1, interactive: false };
      L.polygon(corners, { ...style, smoothFactor: 0 }).addTo(this.heads).bringToBack();
    }
  }

  hatch() {
    if (!document.getElementById("hatch")) {
      const stripe = svgNode("path", { d: "M1 0V7", stroke: this.view.data.colours.red, opacity: 0.55 });
      const tile = { width: 7, height: 7, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" };
      this.view.box.append(svgNode("svg", { class: "patterns" }, svgNode("pattern", { id: "hatch", ...tile }, stripe)));
    }
    return "url(#hatch)";
  }
}

function spotOf(at) {
  const { lat, lng } = L.latLng(at);
  return `${Math.round(lat * 1e5)} ${Math.round(lng * 1e5)}`;
}

function lengthOf(points) {
  return points.slice(1).reduce((sum, point, at) => sum + point.distanceTo(points[at]), 0);
}

function shortened(points, by) {
  const kept = [...points];
  while (kept.length > 1) {
    const [end, before] = [kept.pop(), kept.at(-1)];
    const step = end.distanceTo(before);
    if (step > by) return [...kept, end.add(before.subtract(end).multiplyBy(by / step))];
    by -= step;
  }
  return kept;
}

function describe(layer, shape) {
  const node = layer.getElement();
  layer.shape = node.shape = shape;
  // Otherwise Tab would stop at each of hundreds of shapes.
  node.tabIndex = -1;
  node.classList.toggle("clickable", Boolean(shape.key));
}

function tooltip({ name, tip = [] }) {
  const box = element("div");
  box.append(...[name, ...tip].map((textContent) => element("div", { textContent })));
  return box;
}

function symbol({ at, radius, form, colour }, colours) {
  if (form === "disc" || form === "ring") {
    const ring = form === "ring";
    const edge = { color: ring ? colour : radius > 4.5 ? colours.ink : "#fff", weight: ring ? 1.8 : 0.8 };
    return L.circleMarker(latLng(at), { radius, ...edge, fillColor: ring ? "#fff" : colour, fillOpacity: 1 });
  }
  const size = 2 * radius;
  const cross = { d: `M1 1L${size - 1} ${size - 1}M1 ${size - 1}L${size - 1} 1`, "stroke-linecap": "round" };
  const parts =
    form === "square"
      ? [svgNode("rect", { width: size, height: size, fill: colour, stroke: "#fff", "stroke-width": Math.min(1.5, radius / 3) })]
      : [["#fff", 6], [colour, 3]].map(([stroke, width]) => svgNode("path", { ...cross, stroke, "stroke-width": width }));
  const html = svgNode("svg", { width: size, height: size }, ...parts);
  return L.marker(latLng(at), { icon: L.divIcon({ html, className: "mark", iconSize: [size, size] }), keyboard: false, bubblingMouseEvents: true });
}

// Where text goes. views/export/map_labels.py does the same for pictures.
// A label never covers another, a dot, an arrow or a control, and covers as little of other lines as it can.
// One with no such spot is left out until the user zooms in.

const CELL = 2;
const TAKEN = 255;
// With more labels than this, they keep their distance, so that the map stays in sight.
const CROWD = 60;

class Room {
  constructor({ x, y }) {
    Object.assign(this, { x, y, columns: Math.ceil(x / CELL) + 1 });
    this.cells = new Uint8Array(this.columns * (Math.ceil(y / CELL) + 1));
  }

  *rows([left, top, right, bottom]) {
    const cell = (value, most) => Math.floor(Math.max(0, Math.min(value, most)) / CELL);
    if (right < 0 || bottom < 0 || left > this.x || top > this.y) return;
    for (let row = cell(top, this.y); row <= cell(bottom, this.y); row++) {
      yield this.cells.subarray(row * this.columns + cell(left, this.x), row * this.columns + cell(right, this.x) + 1);
    }
  }

  take(box, weight = TAKEN) {
    for (const row of this.rows(box)) row.fill(weight);
  }

  trace(points, width, weight) {
    const view = L.bounds([0, 0], [this.x, this.y]);
    points.slice(1).forEach((point, at) => {
      const [from, to] = L.LineUtil.clipSegment(points[at], point, view) || [];
      const steps = from ? Math.ceil(from.distanceTo(to) / CELL) : 0;
      for (let step = 1; step <= steps; step++) {
        const [x, y] = [from.x + ((to.x - from.x) * step) / steps, from.y + ((to.y - from.y) * step) / steps];
        if (weight === TAKEN) this.take([x - width / 2, y - width / 2, x + width / 2, y + width / 2]);
        else this.cells[Math.floor(y / CELL) * this.columns + Math.floor(x / CELL)] ||= weight;
      }
    });
  }

  cost(box) {
    if (box[0] < 2 || box[1] < 2 || box[2] > this.x - 2 || box[3] > this.y - 2) return Infinity;
    let sum = 0;
    for (const row of this.rows(box)) {
      for (const cell of row) sum += cell === TAKEN ? Infinity : cell;
      if (sum === Infinity) break;
    }
    return sum;
  }
}

class Labels {
  constructor(view) {
    this.view = view;
    this.pane = view.map.getPane("labels");
    this.pane.ariaHidden = "true";
    this.ruler = element("canvas").getContext("2d");
    view.map.on("zoomstart", () => this.pane.replaceChildren());
  }

  place() {
    const { map, box, shapes, data, drawing } = this.view;
    const { fontSize, fontFamily } = getComputedStyle(box);
    Object.assign(this, { font: parseFloat(fontSize), fontFamily, room: new Room(map.getSize()), spans: [] });
    const onScreen = (at) => map.latLngToContainerPoint(at);
    const dots = shapes.dots.map((dot) => ({ ...dot, point: onScreen(latLng(dot.at)) }));

    for (const line of shapes.lines.filter((line) => !line.faint)) {
      this.room.trace(line.path.map(onScreen), line.weight, line.arrow ? TAKEN : 1);
    }
    shapes.heads.eachLayer((head) => {
      const { min, max } = L.bounds(head.getLatLngs()[0].map(onScreen));
      this.room.take([min.x, min.y, max.x, max.y]);
    });
    for (const { point: { x, y }, radius: r } of dots.filter((dot) => dot.radius).sort((a, b) => a.radius - b.radius)) {
      this.room.take([x - r, y - r, x + r, y + r], r > 4.2 * this.view.scale ? TAKEN : 6);
    }
    const corner = box.getBoundingClientRect();
    for (const node of box.querySelectorAll(".leaflet-control:not(.changed)")) {
      const { left, top, right, bottom } = node.getBoundingClientRect();
      this.room.take([left - corner.x, top - corner.y, right - corner.x, bottom - corner.y]);
    }

    const view = L.bounds([0, 0], map.getSize());
    const zones = shapes.areas.filter((area) => area.shape.red_zone);
    const red = new Set(zones.map((area) => area.shape.name));
    const named = dots.filter((dot) => dot.label && view.contains(dot.point));
    for (const dot of named) dot.urgent = red.has(dot.name);
    // Red zones choose first, and then the larger dots.
    named.sort((a, b) => b.urgent - a.urgent || b.radius - a.radius);
    this.zones = zones;
    this.unmarked = named.filter((dot) => !dot.radius).map((dot) => dot.point);
    const distance = named.length > CROWD ? 1.6 * this.font : 0;
    for (const dot of named) this.nameDot(dot, distance, 1) || (!distance && this.nameDot(dot, 0, 0.85));
    const said = new Set(named.map((dot) => dot.label));
    if (!drawing.tiles) for (const name of data.names) if (!said.has(name[0])) this.namePlace(...name);
    this.pane.replaceChildren(...this.spans);
  }

  nameDot({ label, radius, urgent, point: { x, y } }, distance, shrink) {
    const major = radius > 5 * this.view.scale;
    const size = this.font * (major ? 1.08 : 0.96) * shrink;
    const [w, h] = this.measure(label, `${major ? 600 : 400} ${size}px`, size);
    const ring = (gap) => [
      [gap + w / 2, 0], [-gap - w / 2, 0], [0, -gap - h / 2], [0, gap + h / 2],
      ...[1, -1].flatMap((across) => [-1, 1].map((down) => [across * (0.6 * gap + w / 2), down * (0.6 * gap + h / 2)])),
    ];
    const nudges = [[0, 0], [0, -0.8 * h], [0, 0.8 * h]];
    const further = radius ? ring(radius + 4 + 0.7 * h) : [...ring(9), ...ring(14)];
    const offsets = [
      ...(radius ? ring(radius + 4) : [...nudges, ...ring(4)]),
      ...(distance ? [] : further),
      ...(urgent ? [...ring(radius + 20), ...ring(radius + 28)] : []),
    ];
    // A spot further down the list has to be clearly better.
    const options = offsets.map(([dx, dy], rank) => {
      const box = boxAround(x + dx, y + dy, w, h);
      let cost = this.room.cost(box) + (rank < 8 ? 2 : 6) * rank;
      if (cost < Infinity && !radius && this.misleads(box, { x, y })) cost += urgent ? 250 : Infinity;
      if (cost < Infinity && !urgent && this.onRedZone(box)) cost += radius ? 250 : Infinity;
      return { box, cost };
    });
    const best = options.reduce((a, b) => (b.cost < a.cost ? b : a));
    if (best.cost < Infinity) this.write(label, best.box, size, major ? "major" : radius ? "" : "area", distance);
    return best.cost < Infinity;
  }

  // Whether an area's name has strayed so far that it would be read as another's.
  misleads([left, top, right, bottom], own) {
    const away = ({ x, y }) => Math.hypot(Math.max(left - x, 0, x - right), Math.max(top - y, 0, y - bottom));
    return this.unmarked.some((point) => away(point) < away(own));
  }

  // Any name but its own would be read as that of the red zone.
  onRedZone([left, top, right, bottom]) {
    const along = [0.05, 0.35, 0.65, 0.95].map((share) => [left + share * (right - left), (top + bottom) / 2]);
    const points = along.map((point) => this.view.map.containerPointToLayerPoint(point));
    return this.zones.some((zone) => points.some((point) => zone._containsPoint(point)));
  }

  namePlace(name, level, spots) {
    const { map } = this.view;
    const text = level === "subdistrict" ? name : name.toUpperCase();
    const size = this.font * (level === "province" ? 0.92 : 0.85);
    const [measured, h] = this.measure(text, `400 ${size}px`, size);
    const w = measured + (level === "subdistrict" ? 0 : 0.06 * size * text.length);
    for (const [lon, lat, reach] of spots) {
      const { x, y } = map.latLngToContainerPoint([lat, lon]);
      const roomy = map.latLngToContainerPoint([lat, lon + reach]).x - x > w / (level === "province" ? 7 : 4.2);
      const box = boxAround(x, y, w, h);
      if (roomy && this.room.cost(box) === 0) return this.write(text, box, size, level, level === "subdistrict" ? 1.6 * size : 4);
    }
  }

  measure(text, font, size) {
    this.ruler.font = `${font} ${this.fontFamily}`;
    return [this.ruler.measureText(text).width, size];
  }

  write(textContent, [left, top, right, bottom], size, kind, distance) {
    this.room.take([left - distance - 1, top - distance - 1, right + distance + 1, bottom + distance + 1]);
    const { x, y } = this.view.map.containerPointToLayerPoint([left, top]);
    const span = element("span", { textContent, className: `name ${kind}` });
    span.style.cssText = `left: ${x}px; top: ${y}px; font-size: ${size}px`;
    this.spans.push(span);
  }
}

function boxAround(x, y, width, height) {
  return [x - width / 2, y - height / 2, x + width / 2, y + height / 2];
}

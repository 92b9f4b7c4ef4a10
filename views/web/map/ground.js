// What does not change with the plan: sea, land, borders, roads, the locator and the controls.

// A path arrives as whole steps from the vertex before.
function unpack(steps, perDegree) {
  const path = [];
  for (let at = 0, lon = 0, lat = 0; at < steps.length; at += 2) {
    path.push(L.latLng((lat += steps[at + 1]) / perDegree, (lon += steps[at]) / perDegree));
  }
  return path;
}

function control(position, node) {
  return Object.assign(L.control({ position }), { onAdd: () => node });
}

function svgNode(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

class Ground {
  constructor(view) {
    this.view = view;
    this.parts = [];
    // On canvases, the browser need not paint all this again when the drawing above it changes.
    this.below = L.canvas({ pane: "ground", padding: 0.3 });
    this.above = L.canvas({ pane: "ways", padding: 0.3 });
  }

  draw(data) {
    const { map } = this.view;
    const { colours, words } = data;
    const paths = (packed) => packed.map((steps) => unpack(steps, data.perDegree));
    const quiet = { renderer: this.below, interactive: false, smoothFactor: 0.4, fillOpacity: 1 };
    const fill = (rings, style) => L.polygon(rings, { ...quiet, ...style });
    const stroke = (packed, color, weight, more) => L.polyline(paths(packed), { ...quiet, color, weight, ...more });
    this.outlines = data.areas.map(paths);
    const region = data.region.map(paths);
    const way = { renderer: this.above, opacity: 0.75 };

    for (const part of this.parts) part.remove();
    this.parts = [
      ...data.abroad.map((rings) => fill(paths(rings), { fillColor: colours.abroad, color: colours.coast, weight: 0.8 })),
      fill(paths(data.land), { fillColor: colours.land, color: colours.coast, weight: 0.8 }),
      // Every outline gets a rim, and is then filled over it. What is left is the rim of the whole.
      fill([...region, ...this.outlines].flat(), { fill: false, color: colours.rim, weight: data.rim }),
      ...region.map((rings) => fill(rings, { fillColor: colours.region, color: colours.district, weight: 0.6 })),
      stroke(data.districtBorders, colours.district, 0.9),
      stroke(data.provinceBorders, colours.province, 1.1, { renderer: this.above }),
      ...(data.rivers.length ? [stroke(data.rivers, colours.river, 1.3, way)] : []),
      ...(data.roads.length ? [stroke(data.roads, colours.road, 0.9, way)] : []),
      ...(data.extent ? [this.zoomButtons(words), L.control.scale({ imperial: false })] : []),
      ...(data.locator ? [control("bottomright", locator(data))] : []),
    ];
    for (const part of this.parts) if (!part.isEmpty?.()) part.addTo(map);
  }

  zoomButtons(words) {
    const bar = element("div", { className: "leaflet-bar zoom" });
    const { map } = this.view;
    const buttons = [
      ["+", words.zoomIn, "leaflet-control-zoom-in", () => map.zoomIn()],
      ["−", words.zoomOut, "leaflet-control-zoom-out", () => map.zoomOut()],
      ["", words.showAll, "show-all", () => this.view.showAll()],
    ];
    for (const [textContent, title, className, onclick] of buttons) {
      bar.append(element("button", { type: "button", textContent, title, ariaLabel: title, className, onclick }));
    }
    L.DomEvent.disableClickPropagation(bar);
    return control("topleft", bar);
  }

  // The only request that ever leaves the server's address, and only when the user asks for it.
  showTiles(wanted) {
    const link = '<a href="https://www.openstreetmap.org/copyright" target="_blank" rel="noopener">OpenStreetMap</a>';
    this.streets ??= [
      L.control.attribution({ prefix: false }),
      L.tileLayer("https://tile.openstreetmap.org/{z}/{x}/{y}.png", { attribution: `© ${link} contributors` }),
    ];
    if (wanted === Boolean(this.tiled)) return;
    this.tiled = wanted;
    for (const part of this.streets) wanted ? part.addTo(this.view.map) : part.remove();
  }
}

function locator({ locator: { window: [west, south, east, north], land, home, name }, frame, colours, perDegree }) {
  const stretch = Math.cos((((south + north) / 2) * Math.PI) / 180);
  const zoom = Math.min(120 / ((east - west) * stretch), 70 / (north - south));
  const project = (lon, lat) => [(lon - west) * stretch * zoom, (north - lat) * zoom];
  const [width, height] = project(east, south);
  const shape = (rings, fill) => {
    const d = rings.map((steps) => `M${unpack(steps, perDegree).map(({ lng, lat }) => project(lng, lat).map((n) => n.toFixed(1)))}Z`);
    return svgNode("path", { d: d.join(""), fill, stroke: fill, "stroke-width": 0.5, "stroke-linejoin": "round" });
  };
  const [[left, top], [right, bottom]] = [project(frame[0], frame[3]), project(frame[2], frame[1])];
  const [across, down] = [Math.max(right - left, 4), Math.max(bottom - top, 4)];
  const here = { x: (left + right - across) / 2, y: (top + bottom - down) / 2, width: across, height: down };
  const picture = svgNode(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, style: `width: ${width / 12}em; background: ${colours.sea}` },
    shape(land, colours.land),
    shape(home, colours.province),
    svgNode("rect", { ...here, fill: "none", stroke: colours.ink, "stroke-width": 1.2 }),
  );
  const box = element("div", { className: "locator", ariaHidden: "true" });
  box.append(picture, element("span", { textContent: name }));
  return box;
}

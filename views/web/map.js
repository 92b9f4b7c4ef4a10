// Draws what views/maps.py describes. Text is only ever set as text, never as HTML.

const latLng = ([lon, lat]) => [lat, lon];

window.lumbungFrame = (map, { frame: [west, south, east, north], diagram, zoom }) => {
  document.head.append(Object.assign(document.createElement("style"), { textContent: STYLE }));
  let moved = false;
  const fit = () => {
    map.invalidateSize({ animate: false });
    if (!moved) map.fitBounds([[south, west], [north, east]], { animate: false });
  };
  map.getContainer().addEventListener("pointerdown", () => (moved = true));
  new ResizeObserver(fit).observe(map.getContainer());
  fit();
  // On a phone, a finger on the map must still scroll the page.
  if (L.Browser.mobile || diagram) map.dragging.disable();
  if (!diagram) {
    L.control.zoom({ zoomInTitle: zoom[0], zoomOutTitle: zoom[1] }).addTo(map);
    L.control.scale({ imperial: false }).addTo(map);
  }
  L.svg().addTo(map);
};

window.lumbungDraw = (group, { background, areas, lines, dots, colours, tiles, font }) => {
  const map = window.map;
  const add = (layer, shape) => {
    if (shape) layer.bindTooltip(() => tooltip(shape), { sticky: true });
    if (shape?.key) {
      const send = () => Streamlit.setComponentValue({ clicked: shape.key, at: Date.now() });
      layer.on("click", send);
    }
    return layer.addTo(group);
  };
  const named = (shape) => (shape.key ? "clickable" : "");
  const outline = (geometry, style, shape) =>
    add(L.geoJSON(geometry, { style, interactive: Boolean(shape), className: shape && named(shape) }), shape);

  streetTiles(map, tiles);
  for (const geometry of background) {
    outline(geometry, { color: colours.border, weight: 1, fillColor: colours.land, fillOpacity: tiles ? 0 : 1 });
  }
  for (const area of areas) {
    outline(area.geometry, { color: "#fff", weight: 0.8, fillColor: area.colour, fillOpacity: tiles ? 0.6 : 1 }, area);
  }
  const redZone = { color: colours.red, weight: 2, fillColor: hatch(colours.red), fillOpacity: 1 };
  for (const area of areas.filter((area) => area.red_zone)) outline(area.geometry, redZone);

  for (const line of lines) {
    const style = { color: line.colour, weight: line.width, opacity: line.faint ? 0.35 : 0.9, interactive: line.tip.length > 0 };
    const drawn = add(L.polyline(line.path.map(latLng), style), line.tip.length ? line : null);
    drawn.on("click", clickThrough);
    if (line.arrow) drawn.on("add", () => drawn.getElement().setAttribute("marker-end", arrow(line.colour)));
  }
  for (const dot of dots.filter((dot) => dot.radius)) {
    add(mark(dot, colours, named(dot)), dot);
    if (dot.red_zone) add(L.circleMarker(latLng(dot.at), { ...redZone, radius: dot.radius, interactive: false }));
  }

  const labels = L.layerGroup().addTo(group);
  const relabel = () => placeLabels(map, labels, dots, font);
  group.on("add", () => map.on("moveend", relabel) && relabel());
  group.on("remove", () => map.off("moveend", relabel));
};

// A line has a tooltip, so it catches the pointer. A click on it is meant for what lies below.
function clickThrough({ originalEvent: { clientX, clientY } }) {
  const below = document.elementsFromPoint(clientX, clientY).find((element) => element.classList.contains("clickable"));
  below?.dispatchEvent(new MouseEvent("click", { bubbles: true, clientX, clientY }));
}

function tooltip({ name, tip }) {
  const box = document.createElement("div");
  for (const textContent of [name, ...tip]) box.append(Object.assign(document.createElement("div"), { textContent }));
  return box;
}

function mark({ at, radius, form, colour }, colours, className) {
  if (form === "disc" || form === "ring") {
    const ring = form === "ring";
    const edge = { color: ring ? colour : radius > 4.5 ? colours.ink : "#fff", weight: ring ? 1.8 : 0.8 };
    return L.circleMarker(latLng(at), { radius, ...edge, fillColor: ring ? "#fff" : colour, fillOpacity: 1, className });
  }
  const size = 2 * radius;
  const cross = `d="M1 1L${size - 1} ${size - 1}M1 ${size - 1}L${size - 1} 1" stroke-linecap="round"`;
  const drawing =
    form === "square"
      ? `<rect width="${size}" height="${size}" fill="${colour}" stroke="#fff" stroke-width="1.5"/>`
      : `<path ${cross} stroke="#fff" stroke-width="6"/><path ${cross} stroke="${colour}" stroke-width="3"/>`;
  const html = `<svg width="${size}" height="${size}">${drawing}</svg>`;
  return L.marker(latLng(at), { icon: L.divIcon({ html, className: `mark ${className}`, iconSize: [size, size] }), keyboard: false });
}

// Larger dots choose first. A label that would cover another, or a dot, is left out until the user zooms in.
function placeLabels(map, layer, dots, font) {
  layer.clearLayers();
  const ruler = document.createElement("canvas").getContext("2d");
  const view = map.getSize();
  const placed = dots.map((dot) => ({ ...dot, point: map.latLngToContainerPoint(latLng(dot.at)) }));
  const taken = placed.filter((dot) => dot.radius > 4).map(({ point: { x, y }, radius: r }) => [x - r, y - r, x + r, y + r]);
  const isFree = ([left, top, right, bottom]) =>
    left > 0 && top > 0 && right < view.x && bottom < view.y &&
    taken.every((box) => right <= box[0] || left >= box[2] || bottom <= box[1] || top >= box[3]);
  for (const { label, radius, point, at } of placed.filter((dot) => dot.label).sort((a, b) => b.radius - a.radius)) {
    const size = radius > 5 ? font : font - 1;
    ruler.font = `${radius ? 600 : 400} ${size}px system-ui, sans-serif`;
    const [width, height, gap] = [ruler.measureText(label).width + 2, size + 2, radius + 2];
    const spots = [[gap, -height / 2], [-gap - width, -height / 2], [-width / 2, -gap - height], [-width / 2, gap]];
    if (radius) spots.push([gap, -gap - height / 2], [gap, gap - height / 2], [-gap - width, -gap - height / 2], [-gap - width, gap - height / 2]);
    else spots.unshift([-width / 2, -height / 2]);
    const box = ([dx, dy]) => [point.x + dx, point.y + dy, point.x + dx + width, point.y + dy + height];
    const spot = spots.find((spot) => isFree(box(spot)));
    if (!spot) continue;
    taken.push(box(spot));
    const html = Object.assign(document.createElement("span"), { textContent: label });
    html.style.cssText = `left: ${spot[0]}px; top: ${spot[1]}px; font-size: ${size}px`;
    const icon = L.divIcon({ html, className: radius ? "name" : "name faint", iconSize: [0, 0] });
    L.marker(latLng(at), { icon, interactive: false, keyboard: false, zIndexOffset: 1000 }).addTo(layer);
  }
}

function definition(id, svg) {
  if (!document.getElementById(id)) {
    document.querySelector(".leaflet-overlay-pane svg").insertAdjacentHTML("afterbegin", `<defs>${svg}</defs>`);
  }
  return `url(#${id})`;
}

function hatch(colour) {
  return definition("hatch", `<pattern id="hatch" width="7" height="7" patternUnits="userSpaceOnUse"
    patternTransform="rotate(45)"><path d="M1 0V7" stroke="${colour}" stroke-width="1" opacity="0.55"/></pattern>`);
}

function arrow(colour) {
  const id = `arrow${colour.slice(1)}`;
  return definition(id, `<marker id="${id}" viewBox="0 0 10 10" refX="8" refY="5" markerWidth="10" markerHeight="10"
    markerUnits="userSpaceOnUse" orient="auto"><path d="M0 0L10 5L0 10z" fill="${colour}"/></marker>`);
}

// The only request that ever leaves the server's address, and only when the user asks for it.
function streetTiles(map, wanted) {
  window.streets ??= {
    tiles: L.tileLayer("https://tile.openstreetmap.org/{z}/{x}/{y}.png", { attribution: "© OpenStreetMap contributors" }),
    credit: L.control.attribution({ prefix: false }),
  };
  for (const part of [streets.credit, streets.tiles]) wanted ? part.addTo(map) : part.remove();
}

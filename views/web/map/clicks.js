// Turns a click, or Enter on the cross in the middle, into what the chosen mode asks for. See views/mapping/clicks.py.

// How near a click has to be, in pixels.
const REACH = 14;

class Clicks {
  constructor(view) {
    this.view = view;
    const { map, box } = view;
    this.rings = L.layerGroup().addTo(map);
    box.append(element("div", { className: "sight" }));
    map.on("click", ({ originalEvent }) => this.at(map.mouseEventToContainerPoint(originalEvent)));
    box.addEventListener("keydown", (event) => this.key(event));
    // After a click the keys are the page's again: they step through a story. Escape has to end a move, though.
    box.addEventListener("pointerup", () => this.mode?.takes === "move" || setTimeout(() => parent.focus()));
    map.keyboard._setPanDelta(REACH);
  }

  setMode(mode) {
    const { map, box } = this.view;
    const same = mode?.takes === this.mode?.takes;
    const held = same && this.held && mode.handles.find(({ key }) => key === this.held.key);
    this.mode = mode;
    box.dataset.takes = mode?.takes ?? "";
    // Two clicks in a row are two edits.
    map.doubleClickZoom[mode && mode.takes !== "shape" ? "disable" : "enable"]();
    this.hold(held);
  }

  hold(handle) {
    const { map, data: { colours, words } } = this.view;
    this.held = handle;
    this.rings.clearLayers();
    if (handle) {
      L.circleMarker(latLng(handle.at), { radius: REACH, color: colours.changed, weight: 3, interactive: false }).addTo(this.rings);
    }
    this.hint?.remove();
    const textContent = handle ? words.moveTo.split("{name}").join(handle.name) : this.mode?.hint;
    if (textContent) this.hint = control("topright", element("div", { className: "chip", role: "status", textContent })).addTo(map);
  }

  key(event) {
    const { map, box } = this.view;
    if (event.target !== box) return;
    if (event.key === "Enter") this.at(map.getSize().divideBy(2));
    if (event.key === "Escape") this.hold(null);
  }

  at(point) {
    const { map } = this.view;
    if (!this.mode) return;
    const { lat, lng } = map.containerPointToLatLng(point).wrap();
    const reach = Math.abs(map.containerPointToLatLng(point.add([0, REACH])).lat - lat);
    const report = (key) =>
      Streamlit.setComponentValue({ click: { mode: this.mode.key, key, at: [lng, lat], reach }, time: Date.now() });
    const { takes, handles } = this.mode;
    if (takes === "point") return report("");
    if (this.held) {
      report(this.held.key);
      return this.hold(null);
    }
    const found = takes === "shape" ? this.shapeAt(point) : this.nearest(handles, point);
    if (found) takes === "move" ? this.hold(found) : report(found.key);
  }

  // A line has a tooltip, so it catches the pointer. A click on it is meant for what lies below.
  shapeAt(point) {
    const { box, shapes } = this.view;
    const { x, y } = box.getBoundingClientRect();
    const under = document.elementsFromPoint(x + box.clientLeft + point.x, y + box.clientTop + point.y);
    return under.find((node) => node.shape?.key)?.shape ?? this.nearest(shapes.dots.filter((dot) => dot.key), point);
  }

  nearest(places, point) {
    const away = (place) => this.view.map.latLngToContainerPoint(latLng(place.at)).distanceTo(point);
    return places.filter((place) => away(place) <= REACH).sort((a, b) => away(a) - away(b))[0];
  }
}

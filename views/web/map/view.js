// The map in its frame. The scripts of this folder are joined into one, after Leaflet's.
// A map arrives in two parts: a drawing, and the address of the ground that it lies on. See leaflet.py.
// Text is only ever set as text, never as HTML.

const latLng = ([lon, lat]) => [lat, lon];
const boundsOf = ([west, south, east, north]) => L.latLngBounds([south, west], [north, east]);
const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

window.lumbungStart = (map) => {
  document.head.append(element("style", { textContent: STYLE }));
  window.lumbung = new MapView(map);
};
window.lumbungDraw = (_group, packed) => window.lumbung.show(JSON.parse(atob(packed)));

class MapView {
  constructor(map) {
    Object.assign(this, { map, box: map.getContainer() });
    this.box.classList.add("lumbung-map");
    map.options.maxZoom = 18;
    for (const [name, zIndex] of Object.entries({ ground: 150, areas: 300, ways: 350, labels: 620 })) {
      map.createPane(name).style.zIndex = zIndex;
    }
    this.ground = new Ground(this);
    this.shapes = new Shapes(this);
    this.labels = new Labels(this);
    this.clicks = new Clicks(this);
    map.on("moveend", () => this.data && !this.fitting && this.moved());
    new ResizeObserver(() => this.data && this.resized()).observe(this.box);
  }

  // Marks and text grow with the map, within limits.
  get scale() {
    const { x, y } = this.map.getSize();
    return Math.max(0.7, Math.min(1.45, x / 700, y / 440));
  }

  async show(drawing) {
    this.wanted = drawing;
    if (drawing.ground !== this.drawing?.ground) {
      if (this.fetching?.address !== drawing.ground) {
        this.fetching = { address: drawing.ground, data: this.fetch(drawing.ground) };
      }
      const data = await this.fetching.data;
      if (!data || this.wanted !== drawing) return;
      this.setGround(data);
    }
    this.drawing = drawing;
    this.draw();
  }

  // While the page is being run again, the server may be without the file.
  async fetch(address) {
    while (this.wanted.ground === address) {
      const data = await fetch(address).then((reply) => reply.json()).catch(() => null);
      if (data) return data;
      await new Promise((again) => setTimeout(again, 1000));
    }
    if (this.fetching.address === address) this.fetching = null;
  }

  // The user's own view outlives a small change of frame, such as a market added at the edge.
  setGround(data) {
    const [old, frame] = [this.data ?? data, data].map((each) => boundsOf(each.frame));
    this.ownView &&= old.pad(0.5).contains(frame) && frame.pad(0.5).contains(old);
    this.data = data;
    this.box.style.background = data.colours[data.extent ? "sea" : "region"];
    this.shapes.clear();
    this.fit();
    this.ground.draw(data);
  }

  fit() {
    const { map, data } = this;
    this.fitting = true;
    const centre = this.ownView && map.getCenter();
    map.invalidateSize({ animate: false, pan: false });
    this.size = map.getSize();
    map.setMaxBounds(null);
    map.options.minZoom = 0;
    const zoom = map.getBoundsZoom(boundsOf(data.frame));
    map.options.minZoom = data.extent ? Math.min(zoom, map.getBoundsZoom(boundsOf(data.extent), true)) : zoom;
    if (centre) map.setView(centre, map.getZoom(), { reset: true });
    else map.fitBounds(boundsOf(data.frame), { reset: true });
    if (data.extent) map.setMaxBounds(boundsOf(data.extent).extend(map.getBounds().pad(0.01)));
    this.fitting = false;
    this.steer();
  }

  // On a phone, a finger must still scroll the page, until the user has zoomed in.
  steer() {
    this.map.dragging[this.data.extent && (!L.Browser.mobile || this.ownView) ? "enable" : "disable"]();
    this.map.keyboard[this.data.extent ? "enable" : "disable"]();
  }

  resized() {
    if (!this.box.clientWidth || this.size.equals([this.box.clientWidth, this.box.clientHeight])) return;
    this.fit();
    this.draw();
  }

  showAll() {
    this.ownView = false;
    this.fit();
    this.annotate();
  }

  moved() {
    this.ownView = true;
    this.steer();
    this.annotate();
  }

  draw() {
    const { box, drawing } = this;
    box.setAttribute("role", "group");
    box.setAttribute("aria-label", `${drawing.title}. ${this.data.words.keys}`);
    box.style.fontSize = `${drawing.font ?? 11.5 * Math.max(this.scale, 0.9)}px`;
    this.ground.showTiles(drawing.tiles);
    this.clicks.setMode(drawing.click);
    this.shapes.draw(drawing);
    this.annotate();
  }

  // What depends on the zoom.
  annotate() {
    this.shapes.aimArrows();
    this.labels.place();
  }
}

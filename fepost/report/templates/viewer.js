// The controls around the model: mouse and touch, the choice of field, the legend and the hot-spot tables.

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const mix = (a, p, b, q) => a.map((_, i) => a[i] * p + b[i] * q);
const byId = (id) => document.getElementById(id);

function element(tag, className, text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

function colourBox(colour) {
  const box = element("i", "");
  box.style.background = colour;
  return box;
}

class Viewer {
  constructor(model, canvas, gl) {
    Object.assign(this, { model, canvas, renderer: new Renderer(gl, model), markers: [] });
    this.listen();
    this.showField();
    this.showWhole();
  }

  get spots() {
    return this.model.hotspots.filter((spot) => spot.criterion === byId("criterion").value);
  }

  showField() {
    const [criterion, quantity] = [byId("criterion").value, byId("quantity").value];
    const layer = this.model.layers.find((it) => it.quantity === quantity && (it.criterion ?? criterion) === criterion);
    this.renderer.setLayer(layer);
    byId("legend-title").textContent = layer.title;
    byId("legend-bands").replaceChildren(...layer.bands.map(colourBox));
    byId("legend-ticks").replaceChildren(...layer.ticks.map((tick) => element("span", "", tick)));
    byId("legend-keys").replaceChildren(
      ...layer.keys.map(([colour, label]) => {
        const key = element("span", "", label);
        key.prepend(colourBox(colour));
        return key;
      }),
    );
    byId("legend-note").textContent = layer.note;
    this.markers = this.spots.map((spot) => ({ spot, label: element("span", "marker", spot.rank) }));
    byId("markers").replaceChildren(...this.markers.map(({ label }) => label).reverse());
    for (const table of document.querySelectorAll(".spots")) {
      table.classList.toggle("other", table.dataset.criterion !== criterion);
    }
    this.redraw();
  }

  showWhole() {
    this.moveTo(this.spots[0]?.view ?? this.model.overall, null);
  }

  showSpot(row) {
    const spot = this.model.hotspots[row.dataset.spot];
    this.moveTo({ ...spot.view, centre: spot.position, halfHeight: spot.closeUp }, row);
    this.canvas.scrollIntoView({ block: "nearest" });
  }

  moveTo(view, row) {
    this.camera = { ...view };
    byId("section").checked = view.cut !== null;
    for (const other of document.querySelectorAll("[data-spot]")) other.classList.toggle("chosen", other === row);
    this.redraw();
  }

  // Without a cut of its own, a view is cut square to the eye through the point it looks at.
  setSection(isOn) {
    const eye = this.camera.axes[2];
    this.camera.cut = isOn ? [...eye, dot(eye, this.camera.centre) + 1e-5] : null;
    this.redraw();
  }

  rotate(across, down) {
    let [right, up, eye] = this.camera.axes;
    const turn = (a, b, angle) => [mix(a, Math.cos(angle), b, Math.sin(angle)), mix(b, Math.cos(angle), a, -Math.sin(angle))];
    [right, eye] = turn(right, eye, across);
    [up, eye] = turn(up, eye, -down);
    this.camera.axes = [right, up, eye];
  }

  pan(across, down) {
    const [right, up] = this.camera.axes;
    const step = (2 * this.camera.halfHeight) / this.canvas.clientHeight;
    this.camera.centre = mix(this.camera.centre, 1, mix(right, -across, up, down), step);
  }

  zoom(factor) {
    this.camera.halfHeight = Math.min(Math.max(this.camera.halfHeight * factor, 1e-5), 3);
    this.redraw();
  }

  redraw() {
    this.pending ||= requestAnimationFrame(() => this.draw());
  }

  draw() {
    this.pending = 0;
    const { canvas, camera } = this;
    const density = Math.max(devicePixelRatio, 1.5); // sharp enough to print
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((size) => Math.round(size * density));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    this.renderer.draw(camera);
    const nearness = this.model.directions.map((it) => dot(it, camera.axes[2]));
    const direction = nearness.indexOf(Math.max(...nearness));
    for (const { spot, label } of this.markers) {
      const [x, y] = camera.axes.map((axis) => dot(axis, mix(spot.position, 1, camera.centre, -1)) / camera.halfHeight);
      label.style.left = `${50 + (50 * x * height) / width}%`;
      label.style.top = `${50 - 50 * y}%`;
      // The marker of a spot that is out of sight would point at the wrong place.
      label.hidden = camera.cut
        ? dot(camera.cut, spot.position) > camera.cut[3] || dot(spot.view.axes[2], camera.axes[2]) < 0.1
        : spot.seenFrom[direction] === "0";
    }
    document.querySelectorAll("#triad g").forEach((axis, i) => {
      const [x, y] = [camera.axes[0][i], -camera.axes[1][i]];
      axis.style.opacity = Math.hypot(x, y) > 0.45 ? 1 : 0;
      axis.firstElementChild.setAttribute("d", `M0 0L${20 * x} ${20 * y}`);
      axis.lastElementChild.setAttribute("transform", `translate(${28 * x} ${28 * y})`);
    });
  }

  listen() {
    const canvas = this.canvas;
    let last = null;
    canvas.onpointerdown = (event) => {
      last = event;
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointerup = canvas.onpointercancel = () => (last = null);
    canvas.onpointermove = (event) => {
      if (last?.pointerId !== event.pointerId) return;
      const [across, down] = [event.clientX - last.clientX, event.clientY - last.clientY];
      if (event.shiftKey || event.buttons > 1) this.pan(across, down);
      else this.rotate(across / 150, down / 150);
      last = event;
      this.redraw();
    };
    canvas.oncontextmenu = (event) => event.preventDefault();
    // The bare wheel scrolls the page past the model until the model has been clicked.
    canvas.addEventListener("wheel", (event) => {
      if (document.activeElement !== canvas && !event.ctrlKey) return;
      event.preventDefault();
      this.zoom(1.15 ** Math.sign(event.deltaY));
    }, { passive: false });
    byId("zoom-in").onclick = () => this.zoom(1 / 1.5);
    byId("zoom-out").onclick = () => this.zoom(1.5);
    byId("whole").onclick = () => this.showWhole();
    byId("section").onchange = (event) => this.setSection(event.target.checked);
    byId("quantity").onchange = byId("criterion").onchange = () => this.showField();
    for (const row of document.querySelectorAll("[data-spot]")) {
      row.onclick = () => this.showSpot(row);
      row.onkeydown = (event) => event.key === "Enter" && this.showSpot(row);
    }
    new ResizeObserver(() => this.redraw()).observe(canvas);
    addEventListener("beforeprint", () => this.draw());
  }
}

const canvas = byId("canvas");
const gl = canvas.getContext("webgl2", { preserveDrawingBuffer: true }); // kept, or the model would print blank
if (gl) {
  new Viewer(JSON.parse(byId("model").textContent), canvas, gl);
  document.body.classList.add("draws");
}


// The map's camera, and what it says about the things on it. A target is {kind, members}: nodes or links.
const MOST_NAMES = 70, MOST_LINKS_AT_ONCE = 2500, REACH = 9;

class NetworkMap {
  constructor(stage, network, view) {
    const find = (selector) => stage.querySelector(selector);
    Object.assign(this, { stage, network, view, shapes: shapesOf(network), canvas: find("canvas"), tip: find(".tip") });
    Object.assign(this, { overlay: find(".overlay"), labels: find(".labels"), highlights: find(".highlight") });
    this.painter = new Painter(this.canvas, network, this.shapes);
    this.whole = boxAround([...this.shapes.node, ...this.shapes.link]);
    stage.style.setProperty("--shape", clamp((this.whole[2] - this.whole[0]) / (this.whole[3] - this.whole[1]) || 1, 1, 1.45));
    this.resize();
    new ResizeObserver(() => this.resize()).observe(stage);
  }

  resize() {
    const old = this.camera, width = this.stage.clientWidth, height = this.stage.clientHeight;
    if (!width || (old?.width === width && old?.height === height)) return;
    const zoom = old ? old.k / this.fitting(this.whole).k : 1;
    this.camera = { width, height };
    this.overlay.setAttribute("viewBox", `0 0 ${width} ${height}`);
    const all = this.fitting(this.whole);
    this.camera = zoom === 1 ? all : this.centred((old.width / 2 - old.left) / old.k, (old.height / 2 - old.top) / old.k, zoom * all.k);
    this.draw();
  }

  centred(x, y, k) {
    const { width, height } = this.camera;
    return { width, height, k, left: width / 2 - k * x, top: height / 2 - k * y };
  }

  fitting(box, margin = 22, most = Infinity) {
    const { width, height } = this.camera;
    const k = Math.min((width - 2 * margin) / (box[2] - box[0] || 1), (height - 2 * margin) / (box[3] - box[1] || 1), most);
    return this.centred((box[0] + box[2]) / 2, (box[1] + box[3]) / 2, k);
  }

  showAll() {
    this.move(this.fitting(this.whole));
  }

  zoom(factor, x = this.camera.width / 2, y = this.camera.height / 2) {
    const { k, left, top } = this.camera, least = this.fitting(this.whole).k;
    factor = clamp(k * factor, 0.7 * least, 5000 * least) / k;
    this.move({ ...this.camera, k: k * factor, left: x + factor * (left - x), top: y + factor * (top - y) });
  }

  pan(dx, dy) {
    this.move({ ...this.camera, left: this.camera.left + dx, top: this.camera.top + dy });
  }

  // While a large map moves, its last picture is stretched; it is drawn again once it rests.
  move(camera) {
    const { k, width, height } = camera, [x0, y0, x1, y1] = this.whole;
    this.camera = { ...camera, left: clamp(camera.left, 20 - k * x1, width - 20 - k * x0), top: clamp(camera.top, 20 - k * y1, height - 20 - k * y0) };
    const drawn = this.painter.camera, factor = k / drawn.k;
    this.canvas.style.transform = `translate(${this.camera.left - factor * drawn.left}px, ${this.camera.top - factor * drawn.top}px) scale(${factor})`;
    this.annotate();
    this.say(null);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.draw(), this.shapes.link.length > MOST_LINKS_AT_ONCE ? 150 : 0);
  }

  show(view) {
    this.view = view;
    this.say(null);
    this.draw();
  }

  draw() {
    this.nodesInSight = this.painter.paint(this.view, this.camera);
    this.canvas.style.transform = "";
    this.annotate();
  }

  pixel([x, y]) {
    return { x: this.camera.k * x + this.camera.left, y: this.camera.k * y + this.camera.top };
  }

  placed({ kind, members }) {
    return members.map((at) => this.shapes[kind][at]).filter((one) => one.placed);
  }

  annotate() {
    const { network, view, camera } = this;
    const label = (text, kind, members, main) => {
      const shapes = this.placed({ kind, members }).filter((one) => inSight(one, camera));
      return shapes.length ? [{ text, main, ...this.pixel(along(shapes[shapes.length >> 1])) }] : [];
    };
    const main = view.labels.flatMap(([text, members]) => label(text, network.member, members, true));
    const nodes = this.nodesInSight.length <= MOST_NAMES ? this.nodesInSight : network.special.length <= 5 ? network.special : [];
    const others = nodes.flatMap((at) => label(network.nodeNames[at], "node", [at], false));
    placeLabels(this.labels, [...main, ...others.filter(({ text }) => !main.some((one) => one.text === text))], camera.width, camera.height);
    this.outline();
  }

  // The pinned target stays while others are pointed at.
  highlight(target) {
    this.pointed = target;
    this.outline();
  }

  outline() {
    const steps = [], pen = { moveTo: (x, y) => steps.push(`M${x} ${y}`), lineTo: (x, y) => steps.push(`L${x} ${y}`) };
    for (const one of [this.pinned, this.pointed].flatMap((target) => (target ? this.placed(target) : []))) {
      trace(pen, one, this.camera);
      const { x, y } = this.pixel(along(one));
      if (this.camera.k * one.length < 20) steps.push(`M${x - 12} ${y}a12 12 0 0 0 24 0a12 12 0 0 0 -24 0`);
    }
    this.highlights.replaceChildren();
    for (const part of steps.length ? ["halo", "core"] : []) addTo(this.highlights, "path", { d: steps.join(""), class: part });
  }

  // Keeps a target highlighted, and goes close enough to see its neighbours.
  pin(target) {
    this.pinned = target;
    const shapes = target ? this.placed(target) : [];
    if (shapes.length) {
      const close = this.fitting(this.whole).k * clamp(Math.sqrt(this.shapes.node.length) / 6, 1, 12);
      this.move(this.fitting(boxAround(shapes), 60, Math.max(close, this.camera.k)));
    }
    this.outline();
    const middle = shapes.length ? this.pixel(along(shapes[0])) : { x: 0, y: 0 };
    this.say(target && (target.members.length <= 2 || !shapes.length) ? target : null, middle.x, middle.y);
  }

  // The node under a pixel, or else the nearest link and any that lie on top of it.
  targetAt(x, y) {
    const { k, left, top } = this.camera, { member } = this.network;
    const point = [(x - left) / k, (y - top) / k], marked = new Set([...this.view.chosen, ...this.view.defended]);
    const nearest = (kind) =>
      this.shapes[kind]
        .map((one, at) => ({ at, far: k * distanceTo(one, point, REACH / k) - (kind === member && marked.has(at) ? 4 : 0) }))
        .filter(({ far }) => far < REACH)
        .sort((one, other) => one.far - other.far);
    const [node] = nearest("node"), links = nearest("link");
    if (node && !(member === "link" && links[0]?.far < node.far - 4.5)) return { kind: "node", members: [node.at] };
    const members = links.filter(({ far }) => far < links[0].far + 1e-3).slice(0, 2).map(({ at }) => at);
    return members.length ? { kind: "link", members } : null;
  }

  name(kind, at) {
    const { nodeNames, linkNames, ends, directed } = this.network;
    if (kind === "node") return nodeNames[at];
    const between = `${nodeNames[ends[2 * at]]} ${directed ? "→" : "–"} ${nodeNames[ends[2 * at + 1]]}`;
    return at in linkNames ? `${linkNames[at]}: ${between}` : between;
  }

  facts(kind, at) {
    const { network, view } = this, isMember = kind === network.member;
    return [
      !this.shapes[kind][at].placed && "Not on the map: it has no coordinates",
      kind === "node" && network.special.includes(at) && network.specialName,
      isMember && at in network.groups && `Part of ${network.groups[at]}`,
      isMember && view.defended.includes(at) && "Defended",
      isMember && view.chosen.includes(at) && (view.applied ? network.chosenName : `To be ${network.chosenName.toLowerCase()}`),
      view.scale?.kind === kind && view.notes[at],
    ].filter(Boolean);
  }

  say(target, x, y) {
    const { tip, camera: { width, height } } = this;
    tip.replaceChildren();
    if (!target) return;
    for (const at of target.members.slice(0, 2)) {
      tip.appendChild(document.createElement("strong")).textContent = this.name(target.kind, at);
      tip.append(this.facts(target.kind, at).join("\n"));
    }
    tip.style.left = `${clamp(x + 16, 2, width - tip.offsetWidth - 2)}px`;
    tip.style.top = `${Math.max(y + 18 + tip.offsetHeight < height ? y + 18 : y - 18 - tip.offsetHeight, 2)}px`;
  }

  // Those whose name is the text come before those that only hold it.
  search(text) {
    const wanted = text.trim().toLowerCase(), { nodeNames, linkNames } = this.network;
    const names = [...nodeNames.map((name, at) => ["node", at, name]), ...Object.entries(linkNames).map(([at, name]) => ["link", +at, name])];
    return names
      .filter(([, , name]) => wanted && name.toLowerCase().includes(wanted))
      .sort((one, other) => one[2].length - other[2].length)
      .map(([kind, at]) => ({ kind, members: [at] }));
  }
}

function distanceTo({ points, box }, [x, y], reach) {
  if (!(x > box[0] - reach && x < box[2] + reach && y > box[1] - reach && y < box[3] + reach)) return Infinity;
  let least = Math.hypot(x - points[0], y - points[1]);
  for (let at = 2; at < points.length; at += 2) {
    const px = x - points[at - 2], py = y - points[at - 1], dx = points[at] - points[at - 2], dy = points[at + 1] - points[at - 1];
    const share = clamp((px * dx + py * dy) / (dx * dx + dy * dy), 0, 1), far = Math.hypot(px - share * dx, py - share * dy);
    if (far < least) least = far;
  }
  return least;
}

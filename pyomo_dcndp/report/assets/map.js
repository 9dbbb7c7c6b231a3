
// The map's camera, and what it says about the things on it. A target is {kind, members}: nodes or links.
const MOST_NAMES = 70, QUICK_MILLISECONDS = 25;

class NetworkMap {
  constructor(stage, network, view) {
    const find = (selector) => stage.querySelector(selector);
    Object.assign(this, { stage, network, view, shapes: shapesOf(network), back: waysBack(network), canvas: find("canvas"), tip: find(".tip") });
    Object.assign(this, { overlay: find(".overlay"), labels: find(".labels"), highlights: find(".highlight"), bar: find(".bar") });
    this.painter = new Painter(network, this.shapes, this.back);
    this.overview = new Painter(network, this.shapes, this.back);
    this.members = network.elements && grouped(network.elements.keys(), (at) => network.elements[at]);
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

  get isZoomedIn() {
    return this.camera.k > 1.001 * this.fitting(this.whole).k;
  }

  showAll() {
    this.move(this.fitting(this.whole));
  }

  zoom(factor, x = this.camera.width / 2, y = this.camera.height / 2) {
    const { k, left, top } = this.camera, least = this.fitting(this.whole).k;
    if (k * factor <= least) return this.showAll();
    factor = Math.min(k * factor, 5000 * least) / k;
    this.move({ ...this.camera, k: k * factor, left: x + factor * (left - x), top: y + factor * (top - y) });
  }

  pan(dx, dy) {
    this.move({ ...this.camera, left: this.camera.left + dx, top: this.camera.top + dy });
  }

  // A map that is slow to paint is painted only now and then while it moves. In between, its last picture
  // is stretched over one of the whole network, so that nothing is ever blank.
  move(camera) {
    const { k, width, height } = camera, [x0, y0, x1, y1] = this.whole;
    this.camera = { ...camera, left: clamp(camera.left, 20 - k * x1, width - 20 - k * x0), top: clamp(camera.top, 20 - k * y1, height - 20 - k * y0) };
    this.say(null);
    if (this.milliseconds < QUICK_MILLISECONDS) return this.draw();
    if (this.overviewOf !== this.view) this.overview.paint((this.overviewOf = this.view), this.fitting(this.whole));
    this.display(this.overview, this.painter);
    this.timer ??= setTimeout(() => this.draw(), Math.max(120, 3 * this.milliseconds));
  }

  show(view) {
    this.view = view;
    this.say(null);
    this.draw();
  }

  draw() {
    const began = performance.now();
    this.timer = clearTimeout(this.timer);
    this.painter.paint(this.view, this.camera);
    this.roads = roadsToName(this.painter.links, this.network, this.shapes, this.camera);
    this.display(this.painter);
    this.milliseconds = performance.now() - began;
  }

  display(...painters) {
    const { canvas, camera: { k, left, top, width, height } } = this, pen = canvas.getContext("2d");
    [canvas.width, canvas.height] = [2 * width, 2 * height];
    pen.scale(2, 2);
    for (const { canvas: picture, camera: drawn } of painters) {
      const factor = k / drawn.k;
      pen.drawImage(picture, left - factor * drawn.left, top - factor * drawn.top, factor * drawn.width, factor * drawn.height);
    }
    this.stage.classList.toggle("zoomed", this.isZoomedIn);
    if (this.bar) drawScaleBar(this.bar, this.network.scale_units, this.camera);
    this.annotate();
    this.outline();
  }

  placed({ kind, members }) {
    return members.map((at) => this.shapes[kind][at]).filter((one) => one.placed);
  }

  annotate() {
    const { network, view, camera, shapes } = this;
    const visible = (kind, members) => this.placed({ kind, members }).filter((one) => inSight(one, camera));
    const main = view.labels.map(([text, members]) => [text, visible(network.member, members)]).filter(([, found]) => found.length);
    const special = network.special.filter((at) => inSight(shapes.node[at], camera));
    const nodes = this.painter.nodes.length <= MOST_NAMES ? this.painter.nodes : special.length <= 12 ? special : [];
    const place = (at) => pixel(shapes.node[at].points, camera);
    const lettering = new Lettering(this.labels, camera, [
      ...main.flatMap(([, found]) => found.flatMap((one) => boxesAlong(one, camera))),
      ...special.slice(0, 200).map((at) => around(place(at), 7)),
      ...(this.bar ? [[0, camera.height - 34, 130, camera.height]] : []),
    ]);
    for (const [text, found] of main) lettering.beside(text, pixel(along(found[found.length >> 1]), camera), true);
    lettering.taken.push(...nodes.map((at) => around(place(at), 3)));
    const said = new Set(main.map(([text]) => text));
    for (const at of nodes) {
      const name = network.site_names[at] ?? (at in network.corners ? null : network.node_names[at]);
      if (name && !said.has(name)) lettering.beside(name, place(at), false);
    }
    let room = Math.min(MOST_ROAD_NAMES, (camera.width * camera.height) / 16000);
    for (const [name, lines] of this.roads) if (room > 0 && !said.has(name) && lettering.along(name, lines)) room--;
  }

  // The pinned target stays while others are pointed at.
  highlight(target) {
    this.pointed = target;
    this.outline();
  }

  outline() {
    const steps = [], pen = { moveTo: (x, y) => steps.push(`M${x} ${y}`), lineTo: (x, y) => steps.push(`L${x} ${y}`) };
    for (const target of [this.pinned, this.pointed].filter(Boolean)) {
      const shapes = this.placed(target), length = this.camera.k * shapes.reduce((sum, one) => sum + one.length, 0);
      for (const one of shapes) {
        trace(pen, one, this.camera);
        const { x, y } = pixel(along(one), this.camera);
        if (length < 20) steps.push(`M${x - 12} ${y}a12 12 0 0 0 24 0a12 12 0 0 0 -24 0`);
      }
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
      const camera = this.fitting(boxAround(shapes), 60, Math.max(close, this.camera.k)), all = this.fitting(this.whole);
      this.move(camera.k > all.k ? camera : all);
    }
    this.outline();
    const middle = shapes.length ? pixel(along(shapes[0]), this.camera) : { x: 0, y: 0 };
    this.say(target && (this.subjects(target).length <= 2 || !shapes.length) ? target : null, middle.x, middle.y);
  }

  // A link with the others of its element, such as the rest of its road.
  wholeOf(kind, at) {
    const joined = kind === "link" && this.network.member === "link" && this.members && !(at in this.network.groups);
    return { kind, members: joined ? this.members.get(this.network.elements[at]) : [at] };
  }

  // One member to speak for each element of a target.
  subjects({ kind, members }) {
    return [...new Set(members.map((at) => this.wholeOf(kind, at).members[0]))];
  }

  // A node wins inside its dot, or within a fingertip of it. Otherwise the nearest link does, with any on top of it.
  targetAt(x, y, byFinger) {
    const { k, left, top } = this.camera, { member } = this.network, reach = byFinger ? 22 : 12;
    const point = [(x - left) / k, (y - top) / k], marked = new Set([...this.view.chosen, ...this.view.defended]);
    const nearest = (kind) =>
      this.painter[`${kind}s`]
        .map((at) => ({ at, far: k * distanceTo(this.shapes[kind][at], point, reach / k) }))
        .filter(({ far }) => far < reach)
        .map(({ at, far }) => ({ at, far: far - (kind === member && marked.has(at) ? 4 : 0) }))
        .sort((one, other) => one.far - other.far);
    const [node] = nearest("node"), links = nearest("link");
    const dot = member === "node" ? reach : Math.max(this.painter.radius + 2, byFinger ? 16 : 0);
    if (node && (node.far <= dot || !links.length)) return { kind: "node", members: [node.at] };
    const members = links.filter(({ far }) => far < links[0].far + 1e-3).slice(0, 2).flatMap(({ at }) => this.wholeOf("link", at).members);
    return members.length ? { kind: "link", members: [...new Set(members)] } : null;
  }

  // Names at the even places, and what stands between them at the odd.
  nameParts(kind, at) {
    const { node_names, link_names, titles, ends, directed } = this.network;
    if (kind === "node") return [node_names[at]];
    const { members } = this.wholeOf(kind, at);
    if (members[0] in titles) return [titles[members[0]]];
    const between = [node_names[ends[2 * at]], directed && !members.includes(this.back[at]) ? " → " : " – ", node_names[ends[2 * at + 1]]];
    return at in link_names ? [link_names[at], ": ", ...between] : between;
  }

  facts(kind, at) {
    const { network, view } = this, isMember = kind === network.member;
    const isOneWayOnly = kind === "link" && this.back[at] >= 0 && !view.chosen.includes(this.back[at]);
    return [
      !this.shapes[kind][at].placed && "Not on the map: it has no coordinates",
      kind === "node" && network.special.includes(at) && [network.special_name, network.site_names[at]].filter(Boolean).join(": "),
      isMember && at in network.groups && `Part of ${network.groups[at]}`,
      isMember && view.defended.includes(at) && view.defended_name,
      view[`failed_${kind}s`].includes(at) && "Failed",
      isMember && view.chosen.includes(at) && view.chosen_name + (isOneWayOnly ? " in this direction only" : ""),
      view.noted === kind && view.notes[at],
    ].filter(Boolean);
  }

  say(target, x, y) {
    const { tip, camera: { width, height } } = this;
    tip.replaceChildren();
    if (!target) return;
    for (const at of this.subjects(target).slice(0, 2)) {
      const heading = tip.appendChild(document.createElement("strong"));
      // Each name is isolated, or an arrow between two that read from right to left would point backwards.
      this.nameParts(target.kind, at).forEach((text, place) => {
        heading.appendChild(document.createElement(place % 2 ? "span" : "bdi")).textContent = text;
      });
      tip.append(this.facts(target.kind, at).join("\n"));
    }
    tip.style.left = `${clamp(x + 16, 2, width - tip.offsetWidth - 2)}px`;
    tip.style.top = `${Math.max(y + 18 + tip.offsetHeight < height ? y + 18 : y - 18 - tip.offsetHeight, 2)}px`;
  }
}
